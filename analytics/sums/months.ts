import { createHash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { at, obtain } from '@/lib/arrays';
import { DAY } from '@/lib/time/duration';
import { dayOf, dayText, indexOf } from '@/store/observations/observation';
import type { DayIndex, TimeRange } from '@/store/observations/observations';
import { daysIn } from '../extent';
import type { Scope } from '../scope';

/** Some days of one month, which one search can take whatever the size of the system. */
export interface Month {
  days: DayIndex[];
  indices: string;
  /** The ends of the range that fall within these days. */
  cut: TimeRange;
}

/** Yesterday and today stand apart, so that a poll leaves the answer for the rest of their month good. */
export async function monthsOf(scope: Scope, range: TimeRange): Promise<Month[]> {
  const yesterday = dayOf(Date.now()) - 1;
  const groups = new Map<string, DayIndex[]>();
  for (const each of daysIn(await scope.days(), range))
    obtain(groups, `${dayText(each.day).slice(0, 7)} ${each.day >= yesterday}`, () => []).push(each);
  return [...groups.values()].map((days) => {
    const [start, end] = [at(days, 0).day * DAY, (at(days, days.length - 1).day + 1) * DAY];
    const { from = start, to = end } = range;
    return {
      days,
      indices: days.map(({ day }) => indexOf(scope.system.id, day)).join(),
      cut: { from: from > start ? from : undefined, to: to < end ? to : undefined },
    };
  });
}

/** Below both of these, asking again costs little more than keeping the answer. */
const WORTH_KEEPING = { observations: 20_000_000, stationDays: 20_000 };

/** Works out `question` for a month, or finds what it gave for the same observations before, in any process. */
export async function remembered<T>(scope: Scope, month: Month, question: unknown, work: () => Promise<T>): Promise<T> {
  const { store, system } = scope;
  const [first, last] = [at(month.days, 0).day, at(month.days, month.days.length - 1).day];
  const documents = month.days.reduce((sum, day) => sum + day.documents, 0);
  const stationDays = scope.stations.size * month.days.length;
  const isLarge = documents >= WORTH_KEEPING.observations || stationDays >= WORTH_KEEPING.stationDays;
  if (!isLarge || last >= dayOf(Date.now()) - 1) return work();

  const key = createHash('sha256')
    .update(JSON.stringify([question, first, last, month.cut]))
    .digest('base64url');
  // Taken first: a write that lands during the search then makes the answer out of date.
  const revision = Math.max(0, ...store.changes.days(system.id, first, last).map((change) => change.revision));
  const stamp = [revision, documents, store.backend.isRemote === true].join();
  const found = store.cache.answers.find(system.id, key, stamp);
  const answer: T = found ? JSON.parse(inflateRawSync(found.packed).toString()) : await work();
  try {
    if (!found || found.isFading)
      store.cache.answers.keep(system.id, key, stamp, found?.packed ?? deflateRawSync(JSON.stringify(answer)));
  } catch {
    // As on a full disk. The answer is right all the same, and only the next one is slower.
  }
  return answer;
}
