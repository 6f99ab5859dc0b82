'use client';

import type { RowOf, StationState } from '@/app/types';
import { distance, number } from '../data/format';
import { useScope } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Badge } from '../ui/stats';
import { Meter, type TableColumn } from '../ui/table';

export function StateBadge({ state }: { state: StationState }) {
  return (
    <Badge tone={state === 'open' ? 'good' : state === 'empty' || state === 'full' ? 'warning' : undefined}>
      {state}
    </Badge>
  );
}

const COLUMNS: TableColumn<RowOf<'stations'>>[] = [
  STATION_COLUMN,
  { title: 'State', sort: 'state', cell: ({ state }) => <StateBadge state={state} /> },
  { title: 'Bikes', sort: 'bicycles', kind: 'number', cell: ({ bicycles }) => number(bicycles) },
  { title: 'Free docks', sort: 'locks', kind: 'number', cell: ({ locks }) => number(locks) },
  { title: 'Fill', sort: 'fill_ratio', kind: 'number', cell: ({ fill_ratio }) => <Meter share={fill_ratio} /> },
  {
    title: 'Mean fill',
    sort: 'mean_fill_ratio',
    kind: 'number',
    cell: ({ mean_fill_ratio }) => <Meter share={mean_fill_ratio} colour="var(--line-strong)" />,
  },
  { title: 'Zone', sort: 'zone', cell: ({ zone }) => zone ?? 'no location' },
  {
    title: 'From the centre',
    sort: 'distance_metres',
    kind: 'number',
    cell: ({ distance_metres }) => distance(distance_metres),
  },
];

export function StationsPage() {
  const { all } = useScope();
  return (
    <>
      <PageHead
        title="Stations"
        lead="Each station at the last observation of the chosen dates, and its mean fill over them."
      />
      <ReportTable name="stations" title="All stations" parameters={all} columns={COLUMNS} defaultSort="name" />
    </>
  );
}
