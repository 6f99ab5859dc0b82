import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { conditionsFor } from '../definitions';
import { BY_STATION, byField } from '../queries';
import type { Scope } from '../scope';
import { sumGroups } from '../sums/sum-groups';
import type { Gain } from './circles';

/** Local hours, both included: before the commute, and after it. */
const EARLY = { range: { hourOfDay: { gte: 4, lte: 6 } } };
const LATE = { range: { hourOfDay: { gte: 9, lte: 11 } } };

const mean = (values: number[]) => values.reduce((sum, each) => sum + each, 0) / values.length;

/** Each located station's gain, and on how many of the five weekdays any could be measured. */
export async function morningGains(scope: Scope): Promise<{ gains: Gain[]; weekdays: number }> {
  const sum = { field: 'bicycles' };
  const totals = await sumGroups(scope, {
    filters: [
      ...scope.filtersButZone,
      // A rack that reports no bikes while it is shut for the night has gained none by opening.
      conditionsFor(scope.system).rents.clause,
      { range: { weekday: { lte: 5 } } },
      { bool: { should: [EARLY, LATE], minimum_should_match: 1 } },
    ],
    by: { ...BY_STATION, weekday: byField('weekday') },
    key: z.object({ station: z.string(), weekday: z.number() }),
    measures: { bikes: { sum }, early: { where: [EARLY] }, earlyBikes: { where: [EARLY], sum } },
  });

  const mornings = new Map<string, { gain: number; usual: number }[]>();
  const weekdays = new Set<number>();
  for (const { key, observations, bikes, early, earlyBikes } of totals) {
    if (early === 0 || early === observations || !scope.includes(key.station)) continue;
    const gain = (bikes - earlyBikes) / (observations - early) - earlyBikes / early;
    obtain(mornings, key.station, () => []).push({ gain, usual: bikes / observations });
    weekdays.add(key.weekday);
  }
  const gains = [...mornings].flatMap(([station, days]) => {
    const location = scope.station(station)?.location;
    const bikes = mean(days.map(({ gain }) => gain));
    const variance = mean(days.map(({ gain }) => (gain - bikes) ** 2)) / Math.max(1, days.length - 1);
    return location ? { location, bikes, variance, usual: mean(days.map(({ usual }) => usual)) } : [];
  });
  return { gains, weekdays: weekdays.size };
}
