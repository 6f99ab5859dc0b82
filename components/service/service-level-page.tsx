'use client';

import type { RowOf } from '@/app/types';
import { duration, number } from '../data/format';
import { useAddress } from '../data/use-address';
import { type Loaded, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { Card } from '../ui/card';
import { Field, Segmented, valuesOf } from '../ui/controls';
import { ReportTable, STATION_COLUMN, StretchLink } from '../ui/report-table';
import { Stats } from '../ui/stats';
import type { TableColumn } from '../ui/table';

type Rules = Loaded<'service-level'>['facts']['rules'];

const FIELDS: [name: keyof Rules, label: string, hint: string][] = [
  ['hours', 'Hours that count', 'Such as 06-22'],
  ['grace', 'Grace', 'Minutes, off peak'],
  ['peak-hours', 'Peak hours', 'Such as 08-20, or none'],
  ['peak-days', 'Peak days', 'weekdays, or all'],
  ['peak-grace', 'Grace in the peak', 'Minutes'],
  ['neighbours', 'Neighbours out too', 'The nearest; 0 for none'],
  ['neighbour-radius', 'And all within', 'Metres'],
  ['rate', 'Rate', 'Cost of an hour in breach'],
];
const NAMES = FIELDS.map(([name]) => name);
const PRESETS = [
  ['new-york', 'New York'],
  ['bay-area', 'Bay Area'],
] as const;

const COSTS: TableColumn<RowOf<'service-level'>>[] = [
  { title: 'In breach', sort: 'breach_minutes', kind: 'number', cell: (row) => duration(row.breach_minutes) },
  { title: 'Cost', sort: 'cost', kind: 'number', cell: ({ cost }) => number(cost) },
];
const BY_BREACH: typeof COSTS = [
  STATION_COLUMN,
  { title: 'Was', sort: 'kind', cell: ({ kind }) => kind },
  { title: 'From', sort: 'start', cell: (row) => <StretchLink {...row} /> },
  ...COSTS,
];
const BY_STATION: typeof COSTS = [
  STATION_COLUMN,
  { title: 'Breaches', sort: 'breaches', kind: 'number', cell: ({ breaches }) => number(breaches) },
  ...COSTS,
];

const NO_BREACH = 'There is no breach of these rules in these dates.';

export function ServiceLevelPage() {
  const { time } = useScope();
  const [get, change] = useAddress('preset', ...NAMES);
  const preset = PRESETS.find(([each]) => each === get('preset'))?.[0] ?? 'new-york';
  const given = Object.fromEntries(NAMES.map((name) => [name, get(name)]));
  const parameters = { ...time, preset, ...given };
  const { data, error } = useReport('service-level', { ...parameters, by: 'station', limit: 1 });
  const facts = error ? undefined : data?.facts;
  const cleared = Object.fromEntries(NAMES.map((name) => [name, null]));
  return (
    <>
      <PageHead
        title="Service level"
        lead="What a contract would charge for the outages. Open a breach's time to check it against the station's history."
      />
      <Stats
        items={[
          ['Breaches', number(facts?.breaches)],
          ['Stations in breach', number(facts?.stations)],
          ['Time past the grace', facts ? `${number(facts.minutes / 60)} h` : '–'],
          ['Cost', number(facts?.cost)],
        ]}
      />
      <Card
        title="The contract"
        subtitle="An outage counts once it has outlasted the grace, and only while the neighbours are out in the same way"
      >
        <form
          className="stack"
          key={JSON.stringify([parameters, facts?.rules])}
          onSubmit={(event) => {
            event.preventDefault();
            change({ ...cleared, ...valuesOf(event.currentTarget) });
          }}
        >
          <div className="fields">
            {FIELDS.map(([name, label, hint]) => (
              <Field key={name} name={name} label={label} hint={hint} defaultValue={get(name) ?? facts?.rules[name]} />
            ))}
          </div>
          <div>
            <button type="submit" className="button primary">
              Apply
            </button>
          </div>
        </form>
        <div className="row">
          <span className="small">Start from</span>
          <Segmented
            label="Preset"
            value={Object.values(given).some(Boolean) ? undefined : preset}
            choices={PRESETS}
            onChange={(next) => change({ ...cleared, preset: next })}
          />
        </div>
      </Card>
      <div className="columns">
        <ReportTable
          name="service-level"
          title="Breaches"
          parameters={parameters}
          columns={BY_BREACH}
          defaultSort="-cost"
          empty={NO_BREACH}
        />
        <ReportTable
          name="service-level"
          title="By station"
          parameters={{ ...parameters, by: 'station' }}
          columns={BY_STATION}
          defaultSort="-cost"
          prefix="station-"
          empty={NO_BREACH}
        />
      </div>
    </>
  );
}
