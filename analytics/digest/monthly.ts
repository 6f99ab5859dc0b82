import { at, obtain } from '@/lib/arrays';
import { DAY } from '@/lib/time/duration';
import type { Scope } from '../scope';
import { monthsOf, remembered } from '../sums/months';
import { waitThrough } from '../waits';
import type { SpanKind } from './digest';
import { type Range, readSpans, selectedSpans } from './read';
import { type SpanSummary, SpanTally } from './spans';
import { basisOf } from './upkeep';

/** What `work` makes of the digests of each month in the scope's range. For a large system that is remembered. */
export async function* byMonth<T>(scope: Scope, question: string, work: (range: Range) => Promise<T>) {
  const months = await monthsOf(scope, scope.range);
  for (const month of waitThrough(
    scope.store,
    scope.system.id,
    'Adding up the time',
    months,
    ({ days }) => days.length,
  )) {
    const { days, cut } = month;
    const { from = at(days, 0).day * DAY, to = (at(days, days.length - 1).day + 1) * DAY } = cut;
    const asked = [question, basisOf(scope), scope.weekdays];
    yield { range: { from, to }, answer: await remembered(scope, month, asked, () => work({ from, to })) };
  }
}

/** The measures of one kind of stretches, for each station in the scope that has any. */
export async function tallySpans(scope: Scope, kind: SpanKind): Promise<Map<string, SpanTally>> {
  const summarise = async (range: Range) =>
    [...(await readSpans(scope, kind, selectedSpans(scope, range)))].map(([station, spans]): [string, SpanSummary] => [
      station,
      SpanTally.summarise(spans, range.from, range.to),
    ]);
  const tallies = new Map<string, SpanTally>();
  for await (const { range, answer } of byMonth(scope, kind, summarise)) {
    for (const [station, summary] of answer)
      if (scope.includes(station))
        obtain(tallies, station, () => new SpanTally()).append(summary, range.from, range.to);
  }
  return tallies;
}
