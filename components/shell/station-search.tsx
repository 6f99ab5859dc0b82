import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { type KeyboardEvent, useId, useState } from 'react';
import { useSystem } from '../data/contexts';
import { reportQuery } from '../data/use-report';
import { useScope } from '../data/use-scope';

export function StationSearch() {
  const system = useSystem();
  const { link, place } = useScope();
  const router = useRouter();
  const id = useId();
  const [text, setText] = useState('');
  const [isFocused, setFocused] = useState(false);
  const [active, setActive] = useState(0);
  const isOpen = isFocused && text.trim() !== '';
  const { data, error, isPlaceholderData } = useQuery({
    ...reportQuery(system.id, 'search', { q: text.trim(), centre: place.centre }, system.stations),
    enabled: isOpen,
    placeholderData: keepPreviousData,
  });
  const found = (isOpen && data?.rows) || [];

  function open(station: string | undefined) {
    if (station === undefined) return;
    setText('');
    router.push(link('/station', { id: station }));
  }

  function onKeyDown(event: KeyboardEvent) {
    const step = event.key === 'ArrowDown' ? 1 : event.key === 'ArrowUp' ? -1 : 0;
    if (step !== 0 && found.length > 0) {
      event.preventDefault();
      setActive((active + step + found.length) % found.length);
    }
    if (event.key === 'Enter' && !isPlaceholderData) open(found[active]?.station);
    if (event.key === 'Escape') setText('');
  }

  return (
    <search className="search">
      <input
        role="combobox"
        aria-label="Find a station"
        aria-expanded={found.length > 0}
        aria-controls={id}
        aria-autocomplete="list"
        aria-activedescendant={found[active] ? `${id}-${active}` : undefined}
        placeholder="Find a station"
        autoComplete="off"
        value={text}
        onChange={(event) => {
          setText(event.target.value);
          setActive(0);
        }}
        onFocus={() => setFocused(true)}
        onBlur={() => setFocused(false)}
        onKeyDown={onKeyDown}
      />
      <div id={id} role="listbox" aria-label="Stations" className="search-results" hidden={found.length === 0}>
        {found.map(({ station, name }, position) => (
          <div
            key={station}
            id={`${id}-${position}`}
            role="option"
            tabIndex={-1}
            aria-selected={position === active}
            onMouseDown={() => open(station)}
            onMouseEnter={() => setActive(position)}
          >
            {name ?? station}
          </div>
        ))}
      </div>
      {isOpen && (error || data) && found.length === 0 && (
        <div className="search-results" role="status">
          <p className="small">{error?.message ?? 'No station is called that.'}</p>
        </div>
      )}
    </search>
  );
}
