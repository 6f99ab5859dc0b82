import { type MouseEvent, type ReactNode, useContext, useState } from 'react';
import type { ReportName } from '@/app/types';
import { withQuery } from '../data/api';
import { SystemContext } from '../data/contexts';
import type { Loaded } from '../data/use-report';

export type Asked = Pick<Loaded<ReportName>, 'path' | 'parameters'>;

const FILES = {
  csv: 'CSV',
  xlsx: 'Excel workbook',
  excel: 'CSV with semicolons',
  parquet: 'Parquet',
  geojson: 'GeoJSON',
};

export function FileLink({ data, title, format }: { data: Asked; title: string; format: keyof typeof FILES }) {
  // A table shows its rows a page at a time; its file has them all.
  const href = withQuery(data.path, { ...data.parameters, limit: undefined, format });
  return (
    <a className="button quiet" download href={href} aria-label={`${FILES[format]}: ${title}`}>
      {FILES[format]}
    </a>
  );
}

/** A card's files and pictures. The style sheet shows the pictures only where the card has a chart or a map. */
export function SaveMenu({ title, children }: { title: string; children?: ReactNode }) {
  const system = useContext(SystemContext);
  const [problem, setProblem] = useState<string>();
  const picture = (type: 'png' | 'svg') => {
    async function save({ currentTarget }: MouseEvent) {
      const card = currentTarget.closest('.card');
      setProblem(undefined);
      try {
        const { savePicture } = await import('../picture/picture');
        if (card) await savePicture(card, type, system && `${system.id}${system.simulated ? '-simulated' : ''}`);
      } catch (error) {
        setProblem(`The picture could not be made: ${error}`);
      }
    }
    const text = `${type.toUpperCase()} picture`;
    return (
      <button
        type="button"
        className="button quiet"
        data-picture={type}
        aria-label={`${text}: ${title}`}
        onClick={save}
      >
        {text}
      </button>
    );
  };
  return (
    <details
      className="menu"
      name="menu"
      onKeyDown={({ key, currentTarget }) => key === 'Escape' && currentTarget.removeAttribute('open')}
      // Safari gives a clicked button no focus, so the menu is closed after the click has landed.
      onBlur={({ currentTarget }) =>
        setTimeout(() => !currentTarget.matches(':focus-within, :hover') && currentTarget.removeAttribute('open'), 200)
      }
    >
      <summary className="button quiet" aria-label={`Save as: ${title}`}>
        Save as
      </summary>
      <div>
        {picture('png')}
        {picture('svg')}
        {children}
        {problem && (
          <p className="small" role="alert">
            {problem}
          </p>
        )}
      </div>
    </details>
  );
}
