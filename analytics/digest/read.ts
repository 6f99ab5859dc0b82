import { obtain } from '@/lib/arrays';
import { DAY, HOUR } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { isoWeekday } from '@/lib/time/wall-time';
import { dayOf, localHour } from '@/store/observations/observation';
import type { TimeRange } from '@/store/observations/observations';
import type { Scope } from '../scope';
import { derive } from './derive';
import { appendSpans, type HourKind, type Records, recordsOf, type SpanKind, WIDTHS } from './digest';
import { appendSpan, intersect, type Spans } from './spans';
import { currentRecords } from './upkeep';

export type Range = Required<TimeRange>;

const daysOf = (scope: Scope, kind: HourKind | SpanKind, { from, to }: Range) =>
  currentRecords(scope.store, scope.system, kind, dayOf(from), dayOf(to - 1), scope.signal);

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

/** Every station's stretches of one kind, joined across midnights and cut to `within`. */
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
  return new Map([...joined].map(([station, spans]) => [station, intersect(spans, within)]));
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
 * An hour that the range cuts is worked out from its observations, so the cut is exact.
 */
export async function readHours(scope: Scope, kind: HourKind, visitor: HourVisitor): Promise<void> {
  const observed = await scope.observedRange();
  if (!observed) return;
  const { floor, next } = calendarRounding('hour', scope.timeZone);
  // Where the range reaches past the data there is nothing to cut off.
  const from = scope.range.from === observed.from ? observed.from : floor(observed.from);
  const to = scope.range.to === observed.to ? observed.to : next(floor(observed.to - 1));
  const whole = { from: Math.min(to, next(floor(from - 1))), to: Math.max(from, floor(to)) };

  const hours = new Map<number, Hour | null>();
  const hourAt = (start: number) => {
    const local = localHour(start, scope.timeZone);
    return scope.weekdays.includes(local.weekday) ? { start: floor(start), ...local } : null;
  };
  const takers = new Map<string, ReturnType<HourVisitor> | null>();
  const visit = (records: Records, range: Range) => {
    for (const [station, numbers] of records) {
      const take = obtain(takers, station, () => (scope.includes(station) ? visitor(station) : null));
      for (let at = 0; take && at < numbers.length; at += WIDTHS[kind]) {
        const start = numbers[at] ?? 0;
        if (start < range.from || start >= range.to) continue;
        // Seconds fit a small integer, which makes a much faster key.
        const key = (start - from) / 1000;
        const hour = hours.get(key) ?? obtain(hours, key, () => hourAt(start));
        if (hour) take(hour, numbers, at + 1);
      }
    }
  };
  const visitCut = async (range: Range) => {
    if (range.from < range.to)
      visit(recordsOf(await derive(scope.store, scope.system, range, scope.signal), kind), range);
  };

  await visitCut({ from, to: whole.from });
  if (whole.from < whole.to) for await (const records of daysOf(scope, kind, whole)) visit(records, whole);
  await visitCut({ from: Math.max(whole.from, whole.to), to });
}

/** By id, as text. */
export const inStationOrder = <T>(byStation: Map<string, T>) => [...byStation].sort(([a], [b]) => (a < b ? -1 : 1));
