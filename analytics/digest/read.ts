import { at, obtain } from '@/lib/arrays';
import { oncePer } from '@/lib/once-per';
import { DAY, HOUR } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { isoWeekday } from '@/lib/time/wall-time';
import { dayOf, localHour } from '@/store/observations/observation';
import type { TimeRange } from '@/store/observations/observations';
import type { Scope } from '../scope';
import { waitThrough } from '../waits';
import { derive } from './derive';
import { type Digest, type HourKind, type Kind, type Records, recordsOf, type SpanKind, WIDTHS } from './digest';
import { appendSpan, appendSpans, intersect, type Spans } from './spans';
import { type Asker, currentRecords, digestDays } from './upkeep';

export type Range = Required<TimeRange>;

/** Digests all of a scope's range at the first need, so that the wait has one measure. */
const askerOf = oncePer(async (scope: Scope): Promise<Asker> => {
  const { store, system, signal } = scope;
  const asker = { store, system, signal, days: await scope.days(), note: (text: string) => scope.note(text) };
  const range = await scope.observedRange();
  if (range) await digestDays(asker, dayOf(range.from), dayOf(range.to - 1));
  return asker;
});

/** The digests of the hours that a scope's range cuts. */
const cutsOf = oncePer((_: Scope) => new Map<string, Promise<Digest>>());

/** One kind of records for each UTC day that a range touches. */
export async function* daysOf(scope: Scope, kind: Kind, { from, to }: Range) {
  yield* currentRecords(await askerOf(scope), kind, dayOf(from), dayOf(to - 1));
}

const DAYS_PER_BLOCK = 16;

/** A range in pieces that end at local midnights. A report that holds one at a time needs no more memory for more years. */
export function blocksOf({ store, system, timeZone }: Scope, range: Range): Generator<Range> {
  const blocks: Range[] = [];
  for (let from = range.from; from < range.to; ) {
    const to = Math.min(range.to, timeZone.firstInstantFrom((dayOf(timeZone.wallTime(from)) + DAYS_PER_BLOCK) * DAY));
    blocks.push({ from, to });
    from = to;
  }
  return waitThrough(store, system.id, 'Following each station', blocks, ({ from, to }) =>
    Math.round((to - from) / DAY),
  );
}

export interface DailyHours {
  weekdays: readonly number[];
  /** Local hours. If `to` is not after `from`, it is on the next day. */
  from: number;
  to: number;
}

/** The parts of a range that fall in the same local hours of certain days. */
export function dailySpans(scope: Scope, range: Range, { weekdays, from, to }: DailyHours): Spans {
  const { timeZone } = scope;
  const spans: number[] = [];
  for (
    let midnight = (dayOf(timeZone.wallTime(range.from)) - 1) * DAY;
    midnight < timeZone.wallTime(range.to);
    midnight += DAY
  ) {
    const instant = (hour: number) => timeZone.firstInstantFrom(midnight + hour * HOUR);
    if (weekdays.includes(isoWeekday(midnight))) appendSpan(spans, instant(from), instant(to > from ? to : to + 24));
  }
  return intersect(spans, [range.from, range.to]);
}

/** The range, less the days that the scope leaves out. */
export const selectedSpans = (scope: Scope, range: Range) =>
  dailySpans(scope, range, { weekdays: scope.weekdays, from: 0, to: 24 });

/** The stretches of one kind of every station that has any, joined across midnights and cut to `within`. */
export async function readSpans(scope: Scope, kind: SpanKind, within: Spans): Promise<Map<string, Spans>> {
  const [from, to] = [within[0], within.at(-1)];
  const joined: Records = new Map();
  if (from === undefined || to === undefined) return joined;
  for await (const records of daysOf(scope, kind, { from, to })) {
    for (const [station, spans] of records)
      appendSpans(
        obtain(joined, station, () => []),
        spans,
      );
  }
  const cut = [...joined].map(([station, spans]) => [station, intersect(spans, within)] as const);
  return new Map(cut.filter(([, spans]) => spans.length > 0));
}

/** An hour as a record names it. */
export interface Hour {
  start: number;
  weekday: number;
  hourOfDay: number;
}

/** Given a station, a function that takes each of its records: the amounts are `numbers[at]` and those after it. */
export type HourVisitor = (station: string) => (hour: Hour, numbers: readonly number[], at: number) => void;

/**
 * Visits the hourly records of the scope's stations and days, in order of time. Whole hours come from the digests.
 * An hour that the range cuts is worked out from its observations, so the cut is exact. With a `block`, only the hours
 * that it touches are visited.
 */
export async function readHours(scope: Scope, kind: HourKind, visitor: HourVisitor, block?: Range): Promise<void> {
  const observed = await scope.observedRange();
  if (!observed) return;
  const { floor, next } = calendarRounding('hour', scope.timeZone);
  // Where the range reaches past the data there is nothing to cut off.
  const from = Math.max(scope.range.from ?? Number.NEGATIVE_INFINITY, floor((block ?? observed).from));
  const to = Math.min(scope.range.to ?? Number.POSITIVE_INFINITY, next(floor((block ?? observed).to - 1)));
  const whole = { from: Math.min(to, next(floor(from - 1))), to: Math.max(from, floor(to)) };

  const hourAt = (start: number) => {
    const local = localHour(start, scope.timeZone);
    return scope.weekdays.includes(local.weekday) ? { start: floor(start), ...local } : null;
  };
  const takers = new Map<string, ReturnType<HourVisitor> | null>();
  const width = WIDTHS[kind];
  const visit = (records: Records, range: Range) => {
    const hours = new Map<number, Hour | null>();
    for (const [station, numbers] of records) {
      const take = obtain(takers, station, () => (scope.includes(station) ? visitor(station) : null));
      for (let i = 0; take && i < numbers.length; i += width) {
        const start = at(numbers, i);
        if (start < range.from || start >= range.to) continue;
        // Seconds fit a small integer, which makes a much faster key.
        const key = (start - from) / 1000;
        const hour = hours.get(key) ?? obtain(hours, key, () => hourAt(start));
        if (hour) take(hour, numbers, i + 1);
      }
    }
  };
  const visitCut = async (range: Range) => {
    if (range.from >= range.to) return;
    const cut = obtain(cutsOf(scope), `${range.from} ${range.to}`, () =>
      derive(scope.store, scope.system, range, scope.signal),
    );
    visit(recordsOf(await cut, kind), range);
  };

  await visitCut({ from, to: whole.from });
  if (whole.from < whole.to) for await (const records of daysOf(scope, kind, whole)) visit(records, whole);
  await visitCut({ from: Math.max(whole.from, whole.to), to });
}

/** By id, as text. */
export const inStationOrder = <T>(byStation: Map<string, T>) => [...byStation].sort(([a], [b]) => (a < b ? -1 : 1));
