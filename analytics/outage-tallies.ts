import { tallySpans } from './digest/monthly';
import { SpanTally } from './digest/spans';
import type { Scope } from './scope';

export type Tallies = Record<'observed' | 'undocked' | 'empty' | 'full', SpanTally>;

/** The time of each station in the scope that was observed at all. */
export async function tallyStations(scope: Scope): Promise<Map<string, Tallies>> {
  const [observed, undocked] = [await tallySpans(scope, 'observed'), await tallySpans(scope, 'undocked')];
  const [empty, full] = [await tallySpans(scope, 'empty'), await tallySpans(scope, 'full')];
  const byStation = new Map<string, Tallies>();
  for (const [station, tally] of observed) {
    const of = (kind: Map<string, SpanTally>) => kind.get(station) ?? new SpanTally();
    byStation.set(station, { observed: tally, undocked: of(undocked), empty: of(empty), full: of(full) });
  }
  return byStation;
}

/** The observed time in which it could be told whether the station was full. */
export const dockedTime = ({ observed, undocked }: Tallies) => observed.length - undocked.length;
