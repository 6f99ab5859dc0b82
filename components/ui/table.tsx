import type { ReactNode } from 'react';
import { percent } from '../data/format';

export interface TableColumn<Row> {
  title: string;
  /** The report's column to sort by. */
  sort?: keyof Row & string;
  kind?: 'number' | 'wraps';
  cell(row: Row): ReactNode;
}

interface TableProps<Row> {
  label: string;
  columns: TableColumn<Row>[];
  rows: readonly Row[];
  /** A column's name, with a leading - if the largest come first. */
  sort?: string;
  onSort?(sort: string): void;
}

export function Table<Row>({ label, columns, rows, sort, onSort }: TableProps<Row>) {
  const heading = ({ title, sort: name, kind }: TableColumn<Row>) => {
    const order =
      name === undefined ? undefined : sort === name ? 'ascending' : sort === `-${name}` ? 'descending' : undefined;
    const next = order === 'ascending' || (!order && kind === 'number') ? `-${name}` : `${name}`;
    return (
      <th key={title} scope="col" className={kind} aria-sort={order}>
        {name && onSort ? (
          <button type="button" className="sort" onClick={() => onSort(next)}>
            {title}
            <span aria-hidden>{order && (order === 'ascending' ? ' ↑' : ' ↓')}</span>
          </button>
        ) : (
          title
        )}
      </th>
    );
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section className="table-scroll" aria-label={`${label} table`} tabIndex={0}>
      <table className="table">
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: rows hold no state, and not every report has an id
            <tr key={position}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} className={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

/** A share as a figure and a bar. */
export function Meter({ share, colour = 'var(--accent)' }: { share: number | null; colour?: string }) {
  const edge = `${(share ?? 0) * 100}%`;
  return (
    <>
      {percent(share)}
      <span
        className="meter"
        style={{
          background: share === null ? 'none' : `linear-gradient(90deg, ${colour} ${edge}, var(--line) ${edge})`,
        }}
      />
    </>
  );
}
