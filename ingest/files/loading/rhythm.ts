import { at, obtain } from '@/lib/arrays';
import { valueAt } from '@/lib/table';
import { joinPeriods } from '@/store/observations/change-periods';
import type { Period } from '@/store/observations/changes';
import { dayOf, STATE_FIELDS } from '@/store/observations/observation';
import { periodOf, type Stretches, stationsOf } from '@/store/observations/stretches';
import { addEvidence, ENOUGH_PAIRS, type Evidence, evidenceOf, noEvidence, showsChanges } from './evidence';
import { FIELDS, LENGTH, START, StagedDay, Values } from './staged-day';

export type History = 'changes' | 'snapshots';

/** So few rows are weighed together, as midnight would cut too much of what they show. */
const FEW_ROWS = 2000;

function joinDays(days: Stretches[]): Stretches {
  const all = new StagedDay(0);
  const values = STATE_FIELDS.map((field) => new Values(field));
  for (const { moments, starts, lengths, states, columns } of days) {
    for (const [i, state] of states.entries()) {
      const codes = values.map((each) => each.codeOf(valueAt(columns.get(each.field) ?? NONE, state)));
      for (const instant of moments.subarray(at(starts, i), at(starts, i) + at(lengths, i))) {
        const offset = all.append();
        all.records[offset + START] = all.numberOf(instant);
        all.records[offset + LENGTH] = 1;
        all.records.set(codes, offset + FIELDS);
      }
    }
  }
  return all.sort(values.map(({ list }) => list)).stretches;
}

const NONE = { values: [undefined], codes: new Int32Array(0) };

/** Watches when an import's stations have rows: to tell changes from snapshots, and history too sparse to be of use. */
export class Rhythm {
  /** Between a station's rows, over all days. */
  intervals = 0;
  overLimit = 0;
  rows = 0;
  /** All the rows, while they are few. */
  private pieces: Stretches[] = [];
  private readonly days = new Map<number, { period: Period; evidence: Evidence }>();
  private readonly stated = new Map<number, History>();
  private readonly extents = new Map<string, Period>();

  constructor(private readonly gapLimit: number) {}

  get momentCount(): number {
    return [...this.days.values()].reduce((sum, { evidence }) => sum + evidence.moments, 0);
  }

  /** Takes note that the rows at these times come from a source whose kind is known. */
  state(instants: readonly (number | undefined)[], history: History): void {
    for (const instant of instants) if (instant !== undefined) this.stated.set(dayOf(instant), history);
  }

  watch(stretches: Stretches): void {
    const { moments, starts, lengths } = stretches;
    const period = periodOf(stretches);
    const day = obtain(this.days, dayOf(period.first), () => ({ period, evidence: noEvidence() }));
    day.period = { first: Math.min(day.period.first, period.first), last: Math.max(day.period.last, period.last) };
    const seen = evidenceOf(stretches, this.gapLimit);
    for (const [station, { from, to }] of stationsOf(stretches)) {
      const last = at(starts, to - 1) + at(lengths, to - 1) - 1;
      this.extend(station, { first: at(moments, at(starts, from)), last: at(moments, last) });
    }
    this.rows += seen.rows;
    this.pieces = this.rows <= FEW_ROWS ? [...this.pieces, stretches] : [];
    addEvidence(day.evidence, seen);
    this.intervals += seen.pairs;
    this.overLimit += seen.overLimit;
  }

  /**
   * The import's periods of each kind. Days that are at most `gap` apart are one period. `given` overrules all
   * evidence; `presumed` is for days of few rows, none repeated, with nothing else to go by.
   */
  judge(gap: number, given: History | undefined, presumed: (period: Period) => boolean): Record<History, Period[]> {
    const days = [...this.days].sort(([a], [b]) => a - b).map(([, day]) => day);
    const verdict = (evidence: Evidence): History =>
      showsChanges(evidence, this.extents.size) ? 'changes' : 'snapshots';
    const sure = days.map(
      ({ period, evidence }) =>
        given ??
        this.stated.get(dayOf(period.first)) ??
        (evidence.pairs >= ENOUGH_PAIRS ? verdict(evidence) : undefined),
    );
    const total =
      this.pieces.length > 1
        ? evidenceOf(joinDays(this.pieces), this.gapLimit)
        : days.reduce((sum, { evidence }) => addEvidence(sum, evidence), noEvidence());
    const isPresumed = total.repeats === 0 && total.missed > 0 && days.some(({ period }) => presumed(period));
    let kind = sure.find(Boolean) ?? (isPresumed ? 'changes' : verdict(total));
    const periods: Record<History, Period[]> = { changes: [], snapshots: [] };
    for (const [i, { period }] of days.entries()) {
      kind = sure[i] ?? kind;
      periods[kind].push(period);
    }
    return { changes: joinPeriods(periods.changes, gap), snapshots: joinPeriods(periods.snapshots, gap) };
  }

  /** Counts the interval between these rows of a station and those already seen, if they lie apart. */
  private extend(station: string, { first, last }: Period): void {
    const known = this.extents.get(station);
    this.extents.set(station, {
      first: Math.min(first, known?.first ?? first),
      last: Math.max(last, known?.last ?? last),
    });
    const interval = known ? Math.max(first - known.last, known.first - last) : 0;
    if (interval > 0) this.intervals++;
    if (interval > this.gapLimit) this.overLimit++;
  }
}
