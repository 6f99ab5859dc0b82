import Link from 'next/link';
import type { ReactNode } from 'react';
import type { ReportName, RowOf } from '@/app/types';
import type { Parameters } from '../data/api';
import { addDays, counted, number, timeText } from '../data/format';
import { useAddress, useWhole } from '../data/use-address';
import { type Loaded, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { ReportCard } from './card';
import { Table, type TableColumn } from './table';

const PAGE = 50;

interface ReportTableProps<Name extends ReportName> {
  name: Name;
  parameters: Parameters;
  title: string;
  subtitle?: ReactNode;
  columns: TableColumn<RowOf<Name>>[];
  defaultSort: string;
  /** Tells this table's sort, filter and length from another's in the address. */
  prefix?: string;
  isSearchable?: boolean;
  controls?: ReactNode;
  empty?: string;
  /** Shown above the table. */
  summary?(data: Loaded<Name>): ReactNode;
}

/** A report as a table. The report itself sorts and filters, so the CSV is in the table's order. */
export function ReportTable<Name extends ReportName>(props: ReportTableProps<Name>) {
  const {
    name,
    parameters,
    columns,
    defaultSort,
    prefix = '',
    isSearchable = true,
    controls,
    empty,
    summary,
    ...card
  } = props;
  const [sortKey, matchKey] = [`${prefix}sort`, `${prefix}match`];
  const [get, change] = useAddress(sortKey, matchKey);
  const [limit, setLimit] = useWhole(`${prefix}rows`, PAGE, 1, 100_000);
  const [sort, match] = [get(sortKey) ?? defaultSort, get(matchKey)];
  const report = useReport(name, { ...parameters, sort, match, limit });
  const filter = isSearchable && (
    <input
      type="search"
      aria-label={`Filter: ${card.title}`}
      placeholder="Filter by name or id"
      value={match ?? ''}
      onChange={(event) => change({ [matchKey]: event.target.value || null }, true)}
    />
  );
  return (
    <ReportCard
      {...card}
      report={report}
      offers={[]}
      controls={
        (filter || controls) && (
          <>
            {filter}
            {controls}
          </>
        )
      }
      empty={match ? `No station matches “${match}”.` : empty}
    >
      {(data) => (
        <>
          {summary?.(data)}
          <Table
            label={card.title}
            columns={columns}
            rows={data.rows}
            sort={String(data.parameters.sort)}
            onSort={(next) => change({ [sortKey]: next })}
          />
          <div className="row small">
            {data.rows.length === data.total
              ? counted(data.rows.length, 'row')
              : `${number(data.rows.length)} of ${number(data.total)} rows. The CSV has them all.`}
            {data.rows.length !== data.total && (
              <button type="button" className="button quiet" onClick={() => setLimit(limit * 4)}>
                Show more
              </button>
            )}
          </div>
        </>
      )}
    </ReportCard>
  );
}

interface Named {
  station: string;
  name: string | null;
}

function StationLink({ station, name }: Named) {
  return (
    <Link prefetch={false} href={useScope().link('/station', { id: station })}>
      {name ?? station}
    </Link>
  );
}

export const STATION_COLUMN = {
  title: 'Station',
  sort: 'name',
  kind: 'wraps',
  cell: (row: Named) => <StationLink station={row.station} name={row.name} />,
} as const;

/** Opens the station's history around a stretch of time, with the stretch marked. */
export function StretchLink({ station, start, end }: { station: string; start: string; end: string }) {
  const range = { from: addDays(start, start.slice(11, 13) < '03' ? -1 : 0), to: end.slice(0, 10), days: undefined };
  return (
    <Link prefetch={false} href={useScope().link('/station', { id: station, ...range, mark: `${start}/${end}` })}>
      {timeText(start)}
    </Link>
  );
}
