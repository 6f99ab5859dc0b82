import { at } from '@/lib/arrays';
import { oncePer } from '@/lib/once-per';
import { formatSpan, plural } from '@/lib/values';
import { timeFilter } from '@/store/observations/observations';
import { byMonth, tallySpans } from './digest/monthly';
import { type HourVisitor, type Range, readHours } from './digest/read';
import { BY_STATION, has, stationKey } from './queries';
import type { Scope } from './scope';
import { monthsOf } from './sums/months';
import { sumGroups } from './sums/sum-groups';

// What several reports have to tell their reader about the data.

/** Notes how many stations a report by place has had to leave out, and returns that number. */
export async function noteUnlocated(scope: Scope): Promise<number> {
  // A station with no location is on neither side.
  if (scope.parameters.only) return 0;
  const filters = [...scope.filters, { bool: { must_not: has('location') } }];
  const { length } = await sumGroups(scope, { filters, by: BY_STATION, key: stationKey, measures: {} });
  if (length > 0) scope.note(`Left out: ${plural(length, 'station')} with no location.`);
  return length;
}

/** For a report that takes each station whole, when only one side of the zone is wanted. */
export function noteCrossings(scope: Scope): void {
  if (scope.parameters.only === undefined) return;
  const crossed = [...scope.store.stations.spans.during(scope.system.id, scope.range)].filter(([id, spans]) =>
    spans.some(({ location }) => location && scope.sideAt(location) !== scope.sideOf(id)),
  );
  if (crossed.length > 0)
    scope.note(
      `${plural(crossed.length, 'station')} crossed the zone's edge in this time; each counts where it ended.`,
    );
}

/** From this share of intervals on, the gap limit does not suit the history. */
const SPARSE = 0.2;

/** For a report that rests on how long an observation holds. */
export const noteSparse = oncePer(async (scope: Scope) => {
  const countLapses = async (range: Range) => {
    const counts = new Map<string, number>();
    const visitor: HourVisitor = (station) => (_, numbers, first) => {
      counts.set(station, (counts.get(station) ?? 0) + at(numbers, first));
    };
    await readHours(scope, 'lapses', visitor, range);
    return [...counts];
  };
  const lapsesOf = new Map<string, number>();
  const question = JSON.stringify(['lapses', scope.filters]);
  for await (const { answer } of byMonth(scope, question, countLapses))
    for (const [station, lapses] of answer) lapsesOf.set(station, (lapsesOf.get(station) ?? 0) + lapses);
  // A station's last observation lapses too, but starts no interval.
  const long = [...lapsesOf.values()].reduce((sum, lapses) => sum + lapses - 1, 0);
  if (long === 0) return;
  let intervals = -lapsesOf.size;
  for (const { indices, cut } of await monthsOf(scope, scope.range)) {
    const body = { size: 0, query: { bool: { filter: [...timeFilter(cut), ...scope.filters] } } };
    intervals += (await scope.store.backend.search(indices, body, scope.signal)).total;
    if (long < intervals * SPARSE) return;
  }
  const { id, gapLimit } = scope.system;
  const share = `${long.toLocaleString('en')} of ${plural(Math.max(long, intervals), 'interval')} between observations`;
  scope.note(
    `${share} ${long === 1 ? 'exceeds' : 'exceed'} the gap limit of ${formatSpan(gapLimit)}, so ${long >= intervals ? 'nothing is' : 'that time is not'} observed. "rackwatch add ${id} --gap-limit <span>", or Settings, lets an observation hold longer.`,
  );
});

/** For a report on full racks: a sign that a full rack is no failure here. */
export async function noteCrowded(scope: Scope): Promise<void> {
  const crowded = await tallySpans(scope, 'crowded');
  if (crowded.size > 0)
    scope.note(
      `Bikes exceeded the capacity at ${plural(crowded.size, 'station')} with no free dock. If returns are taken beside a full rack, "rackwatch add ${scope.system.id} --overflow yes", or Settings, stops counting that as full.`,
    );
}
