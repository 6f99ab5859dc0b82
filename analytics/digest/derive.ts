import { at, obtain } from '@/lib/arrays';
import { DAY } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import { dayOf } from '@/store/observations/observation';
import type { TimeRange } from '@/store/observations/observations';
import { type DayRuns, readDayRuns, UNKNOWN } from '@/store/observations/runs';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { classifier, fillRatio, IS } from '../definitions';
import { RidingTally } from '../trips/riding';
import { type Digest, FILL_UNITS, KINDS, type Kind, SMALL_MOVE } from './digest';
import { appendSpan } from './spans';

/** In the place of an hour, for a moment outside the window. */
const OUTSIDE = -1;
/** Beside the bits of `IS`: no free dock, and more bikes than the rack is listed to hold. */
const CROWDED = 1 << 16;

/** Some feeds report no bikes while a station is not renting, however many stand there. */
const hidesBikes = (bicycles: number, is: number) => bicycles === 0 && !(is & IS.rents);

/** Where the amounts of this hour lie, in a record of `width` numbers that is started if need be. */
function amountsAt(records: number[], hour: number, width: number): number {
  if (records.length === 0 || records[records.length - width] !== hour) {
    records.push(hour);
    for (let i = 1; i < width; i++) records.push(0);
  }
  return records.length - width + 1;
}

function increase(records: number[], place: number, amount: number): void {
  records[place] = (records[place] ?? 0) + amount;
}

/** Takes one station's observations in order, and keeps what falls within a window. docs/metrics.md has the rules. */
class StationDigester {
  readonly records: Record<Kind, number[]> = {
    observed: [],
    undocked: [],
    empty: [],
    full: [],
    crowded: [],
    chances: [],
    fills: [],
    moves: [],
    jumps: [],
    lapses: [],
    riding: [],
  };
  private readonly riding: RidingTally;
  // The observation before.
  private time = Number.NEGATIVE_INFINITY;
  private hour = OUTSIDE;
  private bicycles = 0;
  private is = 0;

  constructor(
    private readonly gapLimit: number,
    private readonly window: Required<TimeRange>,
  ) {
    this.riding = new RidingTally(this.records.riding, gapLimit);
  }

  /** Takes `count` like observations of one hour, from `first` to `last`, each within the gap limit of the next. */
  add(first: number, last: number, count: number, hour: number, bicycles: number, locks: number, is: number): void {
    const isHeld = first - this.time <= this.gapLimit;
    if (isHeld) this.hold(this.time, first, this.is);
    else this.lapse();
    if (count > 1) this.hold(first, last, is);
    if (isHeld && bicycles !== this.bicycles && this.is & is & IS.usable) this.move(first, hour, bicycles, is);
    if (hour !== OUTSIDE && is & IS.usable) this.tally(hour, count, bicycles, locks, is);
    this.time = last;
    this.hour = hour;
    this.bicycles = bicycles;
    this.is = is;
  }

  /** Notes that no observation followed the last one within the gap limit. */
  lapse(): void {
    const { lapses } = this.records;
    if (this.hour !== OUTSIDE) increase(lapses, amountsAt(lapses, this.hour, 2), 1);
  }

  private hold(since: number, until: number, is: number): void {
    if (!(is & IS.usable)) return;
    const { records } = this;
    const start = Math.max(since, this.window.from);
    const end = Math.min(until, this.window.to);
    appendSpan(records.observed, start, end);
    if (!(is & IS.docksKnown)) appendSpan(records.undocked, start, end);
    if (is & IS.empty) appendSpan(records.empty, start, end);
    if (is & IS.full) appendSpan(records.full, start, end);
    if (is & CROWDED) appendSpan(records.crowded, start, end);
  }

  private move(time: number, hour: number, bicycles: number, is: number): void {
    const change = hidesBikes(this.bicycles, this.is) || hidesBikes(bicycles, is) ? 0 : bicycles - this.bicycles;
    if (this.is & is & IS.rents) this.riding.add(time, time - this.time, change, hour === OUTSIDE ? undefined : hour);
    if (hour === OUTSIDE) return;
    const { moves, jumps } = this.records;
    if (Math.abs(change) > SMALL_MOVE) jumps.push(hour, Math.max(0, -change), Math.max(0, change));
    else increase(moves, amountsAt(moves, hour, 3) + (change < 0 ? 0 : 1), Math.abs(change));
  }

  private tally(hour: number, count: number, bicycles: number, locks: number, is: number): void {
    const { chances, fills } = this.records;
    const place = amountsAt(chances, hour, 5);
    increase(chances, place, count);
    if (is & IS.hasBike) increase(chances, place + 1, count);
    if (is & IS.docksKnown) increase(chances, place + 2, count);
    if (is & IS.hasDock) increase(chances, place + 3, count);
    if (locks === UNKNOWN) return;
    const fillAt = amountsAt(fills, hour, 3);
    increase(fills, fillAt, count);
    increase(fills, fillAt + 1, count * Math.round(fillRatio(bicycles, locks) * FILL_UNITS));
  }
}

/** For each moment, its record's hour, and the next moment at which a run must be cut: a new hour, or a long gap. */
function timetableOf(moments: Float64Array, system: System, window: Required<TimeRange>) {
  const { floor, next } = calendarRounding('hour', TimeZone.of(system.timezone));
  let hour = { start: 0, end: Number.NEGATIVE_INFINITY };
  const hours = moments.map((moment) => {
    if (moment < window.from || moment >= window.to) return OUTSIDE;
    if (moment >= hour.end) hour = { start: floor(moment), end: next(floor(moment)) };
    // Where a local hour straddles the start of the window, its record starts with the window.
    return Math.max(window.from, hour.start);
  });
  const cuts = new Int32Array(moments.length).fill(moments.length);
  for (let m = moments.length - 2; m >= 0; m--) {
    const goesOn = hours[m] === hours[m + 1] && at(moments, m + 1) - at(moments, m) <= system.gapLimit;
    cuts[m] = goesOn ? at(cuts, m + 1) : m + 1;
  }
  return { hours, cuts };
}

function digestRuns(runs: DayRuns, system: System, window: Required<TimeRange>, all: Map<string, StationDigester>) {
  const { moments, firstRun } = runs;
  const { hours, cuts } = timetableOf(moments, system, window);
  const classify = classifier(system);
  for (const [s, station] of runs.stations.entries()) {
    const digester = obtain(all, station, () => new StationDigester(system.gapLimit, window));
    for (let run = firstRun[s] ?? 0; run < (firstRun[s + 1] ?? 0); run++) {
      const bicycles = runs.bicycles[run] ?? 0;
      const locks = runs.locks[run] ?? UNKNOWN;
      const capacity = runs.capacity[run] ?? UNKNOWN;
      const end = runs.end[run] ?? 0;
      let is = classify(bicycles, locks, runs.flags[run] ?? 0);
      if (is & IS.full && capacity > 0 && bicycles > capacity) is |= CROWDED;
      for (let m = runs.start[run] ?? 0; m < end; ) {
        const stop = Math.min(end, cuts[m] ?? end);
        digester.add(moments[m] ?? 0, moments[stop - 1] ?? 0, stop - m, hours[m] ?? OUTSIDE, bicycles, locks, is);
        m = stop;
      }
    }
  }
}

/** Digests a window from the observations in it, and those within one gap limit on either side. */
export async function derive(
  store: Store,
  system: System,
  window: Required<TimeRange>,
  signal?: AbortSignal,
): Promise<Digest> {
  const [from, to] = [window.from - system.gapLimit, window.to + system.gapLimit];
  const digesters = new Map<string, StationDigester>();
  for (let day = dayOf(from); day * DAY < to; day++)
    digestRuns(await readDayRuns(store.backend, system.id, day, { from, to, signal }), system, window, digesters);
  for (const digester of digesters.values()) digester.lapse();

  const recordsOf = (kind: Kind) => [...digesters].map(([station, { records }]) => [station, records[kind]] as const);
  return new Map(KINDS.map((kind) => [kind, new Map(recordsOf(kind).filter(([, records]) => records.length > 0))]));
}
