'use client';

import Link from 'next/link';
import type { RowOf } from '@/app/types';
import { css, FILL, GREY, severityScale } from '../data/colours';
import { useSite, useSystem } from '../data/contexts';
import { counted, number, percent } from '../data/format';
import { useChoice } from '../data/use-address';
import { useDistrictShapes } from '../data/use-districts';
import { useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import type { Shade } from '../map/marks';
import { StationMap } from '../map/station-map';
import { FillCard } from '../overview/fill-card';
import { PageHead } from '../shell/page-head';
import { Problem, ReportCard } from '../ui/card';
import { Select } from '../ui/controls';
import { Key, Legend, Ramp } from '../ui/legend';
import { ReportTable } from '../ui/report-table';
import { Meter, type TableColumn } from '../ui/table';
import { Waiting } from '../ui/waiting';
import { LoadCard } from './load-card';

type District = RowOf<'districts'>;

const tenths = (value: number | null) => number(value, 1);
const share = (value: number | null) => percent(value, 1);

const MEASURES = {
  empty_share: { title: 'Time empty', format: share, isBad: true },
  full_share: { title: 'Time full', format: share, isBad: true },
  fill_ratio: { title: 'Fill ratio', format: share, isBad: false },
  stations: { title: 'Stations', format: tenths, isBad: false },
  stations_per_10000: { title: 'Stations for each 10,000 people', format: tenths, isBad: false },
  docks_per_10000: { title: 'Docks for each 10,000 people', format: tenths, isBad: false },
};
const NAMES = ['empty_share', 'full_share', 'fill_ratio', 'stations', 'stations_per_10000', 'docks_per_10000'] as const;

function ShadedMap() {
  const { isDark } = useSite();
  const { time, place, setDistrict, link } = useScope();
  const [name, setName] = useChoice('shade', NAMES);
  const report = useReport('districts', time);
  const shapes = useDistrictShapes();
  const { title, format, isBad } = MEASURES[name];
  const scale = isBad ? severityScale(isDark) : FILL;
  const rows = new Map(report.data?.rows.map((row) => [row.district, row]));
  const most = Math.max(0, ...[...rows.values()].map((row) => row[name] ?? 0));
  const shades = shapes.data?.flatMap(({ name: district, polygons }): Shade | [] => {
    const row = rows.get(district);
    if (!row) return [];
    const value = row[name];
    return {
      name: district,
      polygons,
      colour: value === null || row.stations === 0 ? undefined : scale.at(most > 0 ? value / most : 0),
      text: row.stations === 0 ? 'No station' : `${title}: ${format(value)} (${counted(row.stations, 'station')})`,
    };
  });
  const offered = NAMES.filter((each) => each === name || [...rows.values()].some((row) => row[each] !== null));
  return (
    <ReportCard
      title="Districts on the map"
      subtitle={title}
      report={report}
      offers={['geojson']}
      controls={
        <>
          <Select
            label="Shade by"
            value={name}
            choices={offered.map((each) => [each, MEASURES[each].title])}
            onChange={(next) => setName(NAMES.find((each) => each === next) ?? name)}
          />
          {place.district && (
            <p className="small">
              {place.district} is now “inside”, on <Link href={link('')}>the overview</Link> and every other page.
            </p>
          )}
        </>
      }
    >
      {() => (
        <>
          <Problem error={shapes.error} />
          {shapes.isLoading && <Waiting>Fetching the boundaries</Waiting>}
          {shades && (
            <StationMap
              label="Map of the districts"
              isTall
              marks={[]}
              shades={shades}
              onShade={(district) => setDistrict(district === place.district ? null : district)}
            />
          )}
          <Legend>
            <Ramp scale={scale} low={format(0)} high={format(most)} />
            <Key colour={css(GREY)} shape="ring">
              No station, or not known
            </Key>
          </Legend>
        </>
      )}
    </ReportCard>
  );
}

function DistrictName({ district }: District) {
  const { place, setDistrict } = useScope();
  const isChosen = place.district === district;
  return (
    <button
      type="button"
      className="button quiet wraps"
      aria-pressed={isChosen}
      onClick={() => setDistrict(isChosen ? null : district)}
    >
      {district}
    </button>
  );
}

const COLUMNS: TableColumn<District>[] = [
  { title: 'District', sort: 'district', kind: 'wraps', cell: (row) => <DistrictName {...row} /> },
  { title: 'Stations', sort: 'stations', kind: 'number', cell: (row) => number(row.stations) },
  { title: 'Docks', sort: 'docks', kind: 'number', cell: (row) => number(row.docks) },
  { title: 'Fill', sort: 'fill_ratio', kind: 'number', cell: (row) => <Meter share={row.fill_ratio} /> },
  { title: 'Empty', sort: 'empty_share', kind: 'number', cell: (row) => share(row.empty_share) },
  { title: 'Full', sort: 'full_share', kind: 'number', cell: (row) => share(row.full_share) },
  { title: 'People', sort: 'population', kind: 'number', cell: (row) => number(row.population) },
  {
    title: 'Stations per 10,000',
    sort: 'stations_per_10000',
    kind: 'number',
    cell: (row) => tenths(row.stations_per_10000),
  },
  { title: 'Docks per 10,000', sort: 'docks_per_10000', kind: 'number', cell: (row) => tenths(row.docks_per_10000) },
];

export function DistrictsPage() {
  const hasDistricts = useSystem().districts.length > 0;
  const { time } = useScope();
  return (
    <>
      <PageHead
        title="Districts"
        lead="Who is well served, and who is not. Click a district to set it against the rest of the city."
        filters={hasDistricts ? 'all' : 'none'}
      />
      {hasDistricts && (
        <>
          <div className="columns map-first">
            <ShadedMap />
            <div className="stack">
              <FillCard height={170} />
            </div>
          </div>
          <ReportTable
            name="districts"
            title="All districts"
            parameters={time}
            columns={COLUMNS}
            defaultSort="-stations"
            isSearchable={false}
          />
        </>
      )}
      <LoadCard />
    </>
  );
}
