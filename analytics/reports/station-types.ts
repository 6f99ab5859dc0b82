import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { oneOf, plural } from '@/lib/values';
import { FILL_UNITS } from '../digest/digest';
import { inStationOrder, readHours } from '../digest/read';
import { noteCrossings } from '../notes';
import { columnsOf, defineReport, ratio } from '../report';

const STATION_TYPES = [
  'mostly empty',
  'mostly full',
  'morning origin',
  'morning destination',
  'evening origin',
  'leisure',
  'stable',
  'unknown',
] as const;
export type StationType = (typeof STATION_TYPES)[number];

/** Mean weekday fill for each local hour; null for an hour that was never observed. */
type Curve = (number | null)[];

/** A little under 0.15, so that a swing of exactly that is not lost to rounding. */
const SWING = 0.15 - 1e-6;

function meanOf(values: Curve): number | null {
  const known = values.filter((value) => value !== null);
  return ratio(
    known.reduce((sum, value) => sum + value, 0),
    known.length,
  );
}

export function classify(curve: Curve): StationType {
  const hours = (first: number, last: number) => meanOf(curve.slice(first, last + 1));
  const [mean, night, morning, midday, evening] = [
    meanOf(curve),
    hours(0, 4),
    hours(7, 10),
    hours(11, 15),
    hours(17, 20),
  ];
  if (mean === null || night === null || morning === null || midday === null || evening === null) return 'unknown';
  if (mean < 0.1 - 1e-6) return 'mostly empty';
  if (mean > 0.9 + 1e-6) return 'mostly full';
  if (morning - night <= -SWING) return 'morning origin';
  if (morning - night >= SWING) return 'morning destination';
  if (evening - midday <= -SWING) return 'evening origin';
  return midday - (night + evening) / 2 >= SWING ? 'leisure' : 'stable';
}

export const stationTypes = defineReport({
  summary: "each station's type, from its weekday curve",
  parameters: z.object({
    by: oneOf('station', 'type').default('station').describe("station, or type for each type's mean curve"),
  }),
  async run(scope, { by }) {
    if (scope.parameters.days === 'weekends') throw new UserError('days: station types are defined by weekdays');
    const sums = new Map<string, { counts: number[]; fills: number[] }>();
    await readHours(scope, 'fills', (station) => {
      const { counts, fills } = obtain(sums, station, () => ({
        counts: new Array(24).fill(0),
        fills: new Array(24).fill(0),
      }));
      return ({ weekday, hourOfDay }, numbers, first) => {
        if (weekday > 5) return;
        counts[hourOfDay] = at(counts, hourOfDay) + at(numbers, first);
        fills[hourOfDay] = at(fills, hourOfDay) + at(numbers, first + 1);
      };
    });
    const stations = inStationOrder(sums).map(([station, { counts, fills }]) => {
      const curve = counts.map((count, hour) => ratio(at(fills, hour) / FILL_UNITS, count));
      return { station, curve, type: classify(curve) };
    });
    noteCrossings(scope);
    const unknown = stations.filter(({ type }) => type === 'unknown').length;
    if (unknown > 0)
      scope.notes.push(
        `A type needs a weekday's night, morning, midday and evening, so it is unknown for ${plural(unknown, 'station')}.`,
      );

    const rowOf = (station: string, type: StationType, hour: number | null, fill: number | null, count: number) => ({
      ...scope.identify(station),
      ...scope.place(station),
      type,
      hour,
      fill_ratio: fill,
      stations: count,
    });
    if (by === 'station') {
      return {
        columns: columnsOf('station', 'name', 'type', ['fill_ratio', 6], 'zone', 'lat', 'lon'),
        rows: stations.map(({ station, type, curve }) => rowOf(station, type, null, meanOf(curve), 1)),
      };
    }
    const rows = STATION_TYPES.flatMap((type) => {
      const curves = stations.filter((each) => each.type === type).map(({ curve }) => curve);
      return (curves[0] ?? []).map((_, hour) =>
        rowOf('', type, hour, meanOf(curves.map((curve) => curve[hour] ?? null)), curves.length),
      );
    });
    return { columns: columnsOf('type', 'hour', ['fill_ratio', 6], 'stations'), rows };
  },
});
