import './forecast.css';
import Link from 'next/link';
import { useSystem } from '../data/contexts';
import { useAddress } from '../data/use-address';
import { useScope } from '../data/use-scope';

const LOCAL_TIME = /^[2-9]\d{3}-\d\d-\d\dT\d\d:\d\d$/;

/** The moment to look ahead from, on the city's clock. Undefined stands for the newest observation. */
export function useOrigin(): string | undefined {
  const [get] = useAddress('origin');
  return get('origin')?.match(LOCAL_TIME)?.[0];
}

interface Named {
  station: string;
  name: string | null;
}

function StationLink({ station, name }: Named) {
  return (
    <Link prefetch={false} href={useScope().link('/station', { id: station, origin: useOrigin() })}>
      {name ?? station}
    </Link>
  );
}

/** Leads to the station's own forecast from the same origin. */
export const STATION_FROM_ORIGIN = {
  title: 'Station',
  kind: 'wraps',
  cell: ({ station, name }: Named) => <StationLink station={station} name={name} />,
} as const;

export function OriginControl() {
  const { first, last } = useSystem();
  const [, change] = useAddress('origin');
  const origin = useOrigin();
  if (!first || !last) return null;
  const [oldest, newest] = [first.slice(0, 16), last.slice(0, 16)];
  return (
    <div className="inline origin">
      <label className="inline">
        Look ahead from
        <input
          type="datetime-local"
          min={oldest}
          max={newest}
          value={origin ?? newest}
          // While a year is being typed the field holds dates such as 0020-01-01.
          onChange={({ target: { value } }) => LOCAL_TIME.test(value) && change({ origin: value }, true)}
        />
      </label>
      {origin && (
        <button type="button" className="button quiet" onClick={() => change({ origin: null })}>
          Newest
        </button>
      )}
    </div>
  );
}
