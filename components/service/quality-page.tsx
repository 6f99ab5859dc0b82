'use client';

import type { RowOf } from '@/app/types';
import { duration, number, percent, timeText } from '../data/format';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { CoverageCard } from '../systems/coverage-card';
import { ReportTable, STATION_COLUMN } from '../ui/report-table';
import { Badge, Stats } from '../ui/stats';
import { Meter, type TableColumn } from '../ui/table';

const STATIONS: TableColumn<RowOf<'quality'>>[] = [
  STATION_COLUMN,
  { title: 'Coverage', sort: 'coverage', kind: 'number', cell: ({ coverage }) => <Meter share={coverage} /> },
  { title: 'Gaps', sort: 'gaps', kind: 'number', cell: ({ gaps }) => number(gaps) },
  {
    title: 'Longest gap',
    sort: 'longest_gap_minutes',
    kind: 'number',
    cell: (row) => duration(row.longest_gap_minutes),
  },
  {
    title: 'Longest still',
    sort: 'longest_still_hours',
    kind: 'number',
    cell: (row) => duration(row.longest_still_hours * 60),
  },
  { title: 'Frozen', sort: 'frozen', cell: ({ frozen }) => frozen && <Badge tone="warning">frozen</Badge> },
  {
    title: 'Location',
    sort: 'located',
    cell: ({ located }) => (located ? 'known' : <Badge tone="warning">none</Badge>),
  },
];

const GAPS: TableColumn<RowOf<'gaps'>>[] = [
  { title: 'From', sort: 'start', cell: ({ start }) => timeText(start) },
  { title: 'Until', sort: 'end', cell: ({ end }) => timeText(end) },
  { title: 'Length', sort: 'minutes', kind: 'number', cell: ({ minutes }) => duration(minutes) },
];

export function QualityPage() {
  const { time } = useScope();
  const facts = useReport('quality', { ...time, limit: 1 }).data?.facts;
  return (
    <>
      <PageHead title="Quality" lead="How far the data can be trusted: what is missing, and what has stopped moving." />
      <Stats
        items={[
          ['Coverage', percent(facts?.coverage, 1), 'of the time, some station is observed'],
          ['Gaps', number(facts?.gaps), 'with no station observed'],
          ['Frozen stations', number(facts?.frozen), 'no change for 48 observed hours'],
          ['Unlocated stations', number(facts?.unlocated), 'left out of zones and maps'],
        ]}
      />
      <div className="columns even">
        <CoverageCard parameters={time} />
        <ReportTable
          name="gaps"
          title="Gaps"
          subtitle="When no station was observed"
          parameters={time}
          columns={GAPS}
          defaultSort="-minutes"
          prefix="gap-"
          isSearchable={false}
          empty="There are no gaps in these dates."
        />
      </div>
      <ReportTable name="quality" title="By station" parameters={time} columns={STATIONS} defaultSort="coverage" />
    </>
  );
}
