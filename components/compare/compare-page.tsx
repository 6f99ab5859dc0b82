'use client';

import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { hourOfWeek, WEEK_AXIS, withGaps } from '../charts/axes';
import { LineChart } from '../charts/line-chart';
import { useSite, useSystem } from '../data/contexts';
import { dateText, distance, number, percent } from '../data/format';
import { useAddress, useChoice } from '../data/use-address';
import { useReport } from '../data/use-report';
import { PageHead } from '../shell/page-head';
import { ReportCard } from '../ui/card';
import { Check, Segmented } from '../ui/controls';
import { ReportTable } from '../ui/report-table';
import type { TableColumn } from '../ui/table';

const COLOURS = ['--accent', '--inside', '--outside', '--plum', '--warn', '--line-strong'];
const ZONES = [
  ['inside', 'The centre'],
  ['outside', 'The rest'],
] as const;

const MEASURES = [
  ['fill_ratio', 'Fill ratio'],
  ['mean_bicycles', 'Bikes at a station'],
] as const;

type Row = RowOf<'compare'>;

const COLUMNS: TableColumn<Row>[] = [
  {
    title: 'System',
    sort: 'name',
    kind: 'wraps',
    cell: (row) => (
      <Link prefetch={false} href={`/s/${row.system}`}>
        {row.name}
      </Link>
    ),
  },
  { title: 'Stations', sort: 'stations', kind: 'number', cell: (row) => number(row.stations) },
  { title: 'Docks', sort: 'docks', kind: 'number', cell: (row) => number(row.docks) },
  { title: 'Empty', sort: 'empty_share', kind: 'number', cell: (row) => percent(row.empty_share, 1) },
  { title: 'Full', sort: 'full_share', kind: 'number', cell: (row) => percent(row.full_share, 1) },
  { title: 'Coverage', sort: 'coverage', kind: 'number', cell: (row) => percent(row.coverage) },
  { title: 'Dates', cell: ({ first, last }) => (first && last ? `${dateText(first)} to ${dateText(last)}` : '–') },
  {
    title: 'Centre',
    cell: (row) => (row.centre ? `${row.centre}, ${number(row.stations_inside)} within ${distance(row.radius)}` : '–'),
  },
];

function Curves({ others }: { others: string }) {
  const [zone, setZone] = useChoice('side', ['inside', 'outside']);
  const [measure, setMeasure] = useChoice(
    'measure',
    useSystem().hasDocks ? ['fill_ratio', 'mean_bicycles'] : ['mean_bicycles', 'fill_ratio'],
  );
  const title = measure === 'fill_ratio' ? 'Fill ratio' : 'Bikes at a station';
  const report = useReport('compare', { with: others, by: 'hour-of-week' });
  return (
    <ReportCard
      title="The week in each city"
      subtitle={`${title} ${zone} the centre, each city in its own time and over all its data`}
      report={report}
      offers={[]}
      controls={
        <>
          <Segmented label="Zone" value={zone} choices={ZONES} onChange={setZone} />
          <Segmented label="Measure" value={measure} choices={MEASURES} onChange={setMeasure} />
        </>
      }
    >
      {({ rows, facts }) => {
        const rated = rows.filter((row) => row.zone === zone && row[measure] !== null);
        return (
          <>
            <LineChart
              label={`${title} by hour of the week`}
              points={withGaps(
                rated.map((row) => ({ x: hourOfWeek(row.weekday, row.hour), [`of ${row.system}`]: row[measure] })),
                1,
              )}
              series={facts.systems.flatMap(({ id, name }, i) =>
                rated.some(({ system }) => system === id)
                  ? {
                      key: `of ${id}`,
                      name,
                      colour: `var(${COLOURS[i % COLOURS.length]})`,
                      shape: i < COLOURS.length ? 'line' : 'dashed',
                    }
                  : [],
              )}
              axis={WEEK_AXIS}
              format={(value) => (measure === 'fill_ratio' ? percent(value) : number(value, 1))}
              height={340}
            />
            {facts.systems.map(({ id, caption }) => (
              <span key={id} hidden data-caption={caption} />
            ))}
          </>
        );
      }}
    </ReportCard>
  );
}

export function ComparePage() {
  const { id } = useSystem();
  const [get, change] = useAddress('with');
  const others = useSite().systems.filter((each) => each.id !== id && !each.hasOnlyTrips);
  const usual = others.toSorted((a, b) => Number(a.simulated) - Number(b.simulated)).slice(0, 1);
  const wanted = get('with')?.split(',') ?? usual.map((each) => each.id);
  const chosen = wanted.filter((each) => others.some((other) => other.id === each));
  return (
    <>
      <PageHead title="Compare" lead="Cities side by side, each around its own centre." filters="none" />
      <fieldset className="row plain-group" aria-label="Compare with">
        {others.map((other) => (
          <Check
            key={other.id}
            checked={chosen.includes(other.id)}
            onChange={(on) =>
              change({ with: [...chosen.filter((each) => each !== other.id), ...(on ? [other.id] : [])].join() })
            }
          >
            {other.name}
          </Check>
        ))}
        <Link prefetch={false} href="/systems">
          Add a city
        </Link>
      </fieldset>
      <Curves others={chosen.join()} />
      <ReportTable
        name="compare"
        title="Size and service"
        parameters={{ with: chosen.join(), by: 'system' }}
        columns={COLUMNS}
        defaultSort="-stations"
        isSearchable={false}
      />
    </>
  );
}
