import { obtain } from '@/lib/arrays';
import { blocksOf, readSpans, selectedSpans } from './digest/read';
import { SpanTally } from './digest/spans';
import type { Scope } from './scope';

const newTallies = () => ({
  observed: new SpanTally(),
  undocked: new SpanTally(),
  empty: new SpanTally(),
  full: new SpanTally(),
});

export type Tallies = ReturnType<typeof newTallies>;

/** The time of each station in the scope that was observed at all. */
export async function tallyStations(scope: Scope): Promise<Map<string, Tallies>> {
  const byStation = new Map<string, Tallies>();
  const range = await scope.observedRange();
  for (const block of range ? blocksOf(scope, range) : []) {
    for (const kind of ['observed', 'undocked', 'empty', 'full'] as const) {
      for (const [station, spans] of await readSpans(scope, kind, selectedSpans(scope, block)))
        if (scope.includes(station)) obtain(byStation, station, newTallies)[kind].add(spans);
    }
  }
  return byStation;
}

/** The observed time in which it could be told whether the station was full. */
export const dockedTime = ({ observed, undocked }: Tallies) => observed.length - undocked.length;
