import { at } from '@/lib/arrays';
import { isCount, isFlag, STATE_FIELDS } from '@/store/observations/observation';
import { type Stretches, stationsOf } from '@/store/observations/stretches';
import { agreement } from './compare';

// What tells history with a row only on a change from snapshots: hardly any row repeats its station's last, the
// intervals are uneven, and stations seldom share a moment.

export const noEvidence = () => ({
  rows: 0,
  moments: 0,
  /** Those at which nearly every station has a row. */
  fullMoments: 0,
  /** Rows that follow another of their station, and those of them that repeat it. */
  pairs: 0,
  repeats: 0,
  pairsWhenFull: 0,
  repeatsWhenFull: 0,
  /** Intervals that follow another, and those of them that differ from it by over a quarter. */
  turns: 0,
  uneven: 0,
  /** Moments at which a station that has begun has no row. */
  missed: 0,
  overLimit: 0,
});
export type Evidence = ReturnType<typeof noEvidence>;
const isMeasure = (key: string): key is keyof Evidence => key in noEvidence();
const MEASURES = Object.keys(noEvidence()).filter(isMeasure);

export function addEvidence(sum: Evidence, more: Evidence): Evidence {
  for (const measure of MEASURES) sum[measure] += more[measure];
  return sum;
}

const WATCHED = STATE_FIELDS.filter((field) => isCount(field) || isFlag(field));
/** Snapshots repeat themselves all night, however busy the city; change-only history only where its source restarted. */
const MAX_REPEATS = 0.05;
/** With this many pairs a day speaks for itself, so that one import can hold both kinds. */
export const ENOUGH_PAIRS = 200;
const FEW_PAIRS = 30;

export function showsChanges(evidence: Evidence, stationCount: number): boolean {
  const { rows, moments, fullMoments, turns, uneven, missed, overLimit } = evidence;
  // Many scrapers write every station once a day, or when they start.
  const hasDumps = fullMoments <= moments / 4;
  const pairs = evidence.pairs - (hasDumps ? evidence.pairsWhenFull : 0);
  const repeats = evidence.repeats - (hasDumps ? evidence.repeatsWhenFull : 0);
  const missedShare = missed / (missed + rows);
  // A handful of rows may fail to repeat by chance, so every other sign must be plain.
  if (pairs < FEW_PAIRS)
    return pairs >= 4 && repeats === 0 && hasDumps && uneven > turns / 2 && missedShare >= 0.4 && overLimit > 0;
  const isStaggered = stationCount === 1 ? pairs >= ENOUGH_PAIRS : missedShare >= 0.1;
  return repeats <= MAX_REPEATS * pairs && uneven >= 0.15 * turns && isStaggered;
}

/** Turns marks of 0 and 1 into how many lie before each place. The last has no mark. */
function countBefore(marks: Int32Array): Int32Array {
  for (let place = 0, count = 0; place < marks.length; place++) {
    const mark = marks[place] ?? 0;
    marks[place] = count;
    count += mark;
  }
  return marks;
}

/** By moment: how many more stations have a row there than at the moment before. */
function changesInRows({ moments, starts, lengths }: Stretches): Int32Array {
  const rows = new Int32Array(moments.length + 1);
  for (let i = 0; i < starts.length; i++) {
    const [start, end] = [starts[i] ?? 0, (starts[i] ?? 0) + (lengths[i] ?? 0)];
    rows[start] = (rows[start] ?? 0) + 1;
    rows[end] = (rows[end] ?? 0) - 1;
  }
  return rows;
}

/** A day's stretches, and by moment how many full moments, and how many long intervals, lie before it. */
interface Day {
  stretches: Stretches;
  full: Int32Array;
  long: Int32Array;
  gapLimit: number;
  isRepeat(state: number, next: number): boolean;
}

function addStation(seen: Evidence, { stretches, full, long, gapLimit, isRepeat }: Day, from: number, to: number) {
  const { moments, starts, lengths, states } = stretches;
  let rows = 0;
  for (let i = from, previous = 0, lastInterval = 0; i < to; i++) {
    const start = starts[i] ?? 0;
    const inner = (lengths[i] ?? 0) - 1;
    const innerWhenFull = (full[start + inner + 1] ?? 0) - (full[start + 1] ?? 0);
    rows += inner + 1;
    seen.repeats += inner;
    seen.turns += inner;
    seen.pairsWhenFull += innerWhenFull;
    seen.repeatsWhenFull += innerWhenFull;
    seen.overLimit += (long[start + inner] ?? 0) - (long[start] ?? 0);
    if (i > from) {
      const interval = (moments[start] ?? 0) - (moments[previous] ?? 0);
      const isFull = (full[start + 1] ?? 0) - (full[start] ?? 0);
      const repeats = isRepeat(states[i - 1] ?? 0, states[i] ?? 0) ? 1 : 0;
      const isUneven = lastInterval > 0 && Math.abs(interval - lastInterval) > Math.max(interval, lastInterval) / 4;
      seen.repeats += repeats;
      seen.pairsWhenFull += isFull;
      seen.repeatsWhenFull += isFull * repeats;
      seen.overLimit += interval > gapLimit ? 1 : 0;
      seen.turns += lastInterval > 0 ? 1 : 0;
      seen.uneven += isUneven ? 1 : 0;
      lastInterval = interval;
    }
    previous = start + inner;
  }
  seen.rows += rows;
  seen.pairs += rows - 1;
  seen.missed += moments.length - (starts[from] ?? 0) - rows;
}

export function evidenceOf(stretches: Stretches, gapLimit: number): Evidence {
  const { moments } = stretches;
  const stations = stationsOf(stretches);
  let rows = 0;
  const isFull = changesInRows(stretches).map((more) => {
    rows += more;
    return Number(rows >= 0.9 * stations.size);
  });
  const isLong = isFull.map((_, m) => Number(m + 1 < moments.length && at(moments, m + 1) - at(moments, m) > gapLimit));
  const [full, long] = [countBefore(isFull), countBefore(isLong)];
  const day = { stretches, full, long, gapLimit, isRepeat: agreement(stretches, stretches, WATCHED) };
  const seen = noEvidence();
  [seen.moments, seen.fullMoments] = [moments.length, at(full, moments.length)];
  for (const { from, to } of stations.values()) addStation(seen, day, from, to);
  return seen;
}
