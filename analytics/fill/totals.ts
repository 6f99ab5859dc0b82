import * as z from 'zod';
import type { JsonObject } from '@/lib/json';
import type { TimeRange } from '@/store/observations/observations';
import { closed, countsDocks, DOCKS_SCRIPT, fillScript, open } from '../definitions';
import { BY_HOUR_OF_WEEK, byCalendar, byField, has, USABLE } from '../queries';
import { LOCATED, type Scope, type Side } from '../scope';
import { sumGroups } from '../sums/sum-groups';

export interface FillOptions {
  by: 'hour-of-week' | 'hour-of-day' | 'hour' | 'day' | 'week' | 'month';
  weight: 'observations' | 'docks';
  bikes: 'all' | 'ebikes';
  split: 'zones' | 'none';
  closed?: 'include' | 'exclude';
}

export interface BucketKey {
  weekday?: number;
  hour?: number;
  time?: number;
}

/** Sums and counts, not means, so that one set of stations can be taken from another. */
export interface Totals {
  key: BucketKey;
  zone: Side | 'all';
  /** Usable observations, and their bikes. */
  usable: number;
  bicycles: number;
  /** Those of them whose station was closed. */
  closed: number;
  /** Those that know their locks too, and the two sides of their fill ratio. */
  rated: number;
  part: number;
  whole: number;
}

const key = z.object({ weekday: z.number().optional(), hour: z.number().optional(), time: z.number().optional() });

export const keyText = ({ weekday, hour, time }: BucketKey) => `${weekday} ${hour} ${time}`;

async function totalsOf(
  scope: Scope,
  options: FillOptions,
  range: TimeRange,
  zone: Totals['zone'],
  filters: JsonObject[],
): Promise<Totals[]> {
  const field = options.bikes === 'ebikes' ? 'ebikes' : 'bicycles';
  const where = [countsDocks.clause];
  const isByDocks = options.weight === 'docks';
  const measures = {
    bicycles: { sum: { field } },
    closed: { where: [closed.clause] },
    rated: { where },
    part: { where, sum: isByDocks ? { field } : { script: fillScript(field) } },
    whole: { where, sum: isByDocks ? { script: DOCKS_SCRIPT } : undefined },
  };
  const by =
    options.by === 'hour-of-week'
      ? BY_HOUR_OF_WEEK
      : options.by === 'hour-of-day'
        ? { hour: byField('hourOfDay') }
        : { time: byCalendar(scope, options.by) };
  const wanted = [USABLE, has(field), ...(options.closed === 'exclude' ? [open.clause] : [])];
  const found = await sumGroups(scope, {
    filters: [...wanted, ...filters],
    range,
    by,
    key,
    measures,
  });
  return found.map(({ observations, ...sums }) => ({ ...sums, zone, usable: observations }));
}

const ATTEMPTS = 4;

/** Runs searches that must agree with each other again if a write lands among them. */
async function atOneMoment<T>(scope: Scope, searches: () => Promise<T>): Promise<T> {
  const revision = () => scope.store.systems.get(scope.system.id).revision;
  for (let attempt = 1; ; attempt++) {
    const before = revision();
    const result = await searches();
    if (revision() === before) return result;
    if (attempt < ATTEMPTS) continue;
    scope.notes.push(
      'Observations were being written while this was worked out, so the newest buckets may be slightly off.',
    );
    return result;
  }
}

/**
 * Each bucket's totals, in order, inside before outside. Outside is all located stations less those inside: the first
 * does not depend on the zone and so stays cached, and dragging the circle costs only the rows within it.
 */
export async function fillTotals(scope: Scope, options: FillOptions, range: TimeRange): Promise<Totals[]> {
  if (options.split === 'none') return totalsOf(scope, options, range, 'all', scope.filters);
  const { only } = scope.parameters;
  const [inside, located] = await atOneMoment(scope, () =>
    Promise.all([
      totalsOf(scope, options, range, 'inside', [...scope.filtersButZone, scope.inside]),
      only === 'inside' ? [] : totalsOf(scope, options, range, 'outside', [...scope.filtersButZone, LOCATED]),
    ]),
  );
  if (only === 'inside') return inside;
  const insideByKey = new Map(inside.map((totals) => [keyText(totals.key), totals]));
  return located.flatMap((all) => {
    const within = insideByKey.get(keyText(all.key));
    if (!within) return all;
    const less = (name: Exclude<keyof Totals, 'key' | 'zone'>) => Math.max(0, all[name] - within[name]);
    const outside = {
      ...all,
      usable: less('usable'),
      bicycles: less('bicycles'),
      closed: less('closed'),
      rated: less('rated'),
      part: less('part'),
      whole: less('whole'),
    };
    return [...(only ? [] : [within]), ...(outside.usable > 0 ? [outside] : [])];
  });
}
