import { at, obtain } from '@/lib/arrays';
import { MINUTE } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { plural } from '@/lib/values';
import { localHour } from '@/store/observations/observation';
import { type Records, WIDTHS } from '../digest/digest';
import { daysOf, type Hour, type Range, readHours } from '../digest/read';
import type { Scope } from '../scope';
import { estimateDay } from './estimate-day';
import { DIP_TIME, RIDING, RIDING_WIDTH } from './riding';

/** Half-hourly polls, with room for late ones. Beyond that most riders cancel out unseen. */
const LONGEST_INTERVAL = 35 * MINUTE;

/** Given a station, a function that takes each of its hours: the estimate, and the riders' falls and rises that were seen. */
export type EstimateVisitor = (station: string) => (hour: Hour, trips: number, left: number, came: number) => void;

export interface EstimateQuality {
  /** False if the polls are mostly too far apart. The figures are then far too low, and must not be shown. */
  isReliable: boolean;
  /** What the reader should be told, if anything. */
  warning: string | undefined;
}

/** For the hours that the range cuts, by their start: each station's record of the part that is within it. */
async function cutHours(scope: Scope, range: Range) {
  const { floor } = calendarRounding('hour', scope.timeZone);
  const { from, to } = scope.range;
  const edges = [
    from === range.from && floor(from) !== from ? range.from : undefined,
    to === range.to && floor(to) !== to ? range.to - 1 : undefined,
  ];
  const cuts = new Map<number, Map<string, { left: number; changes: number }>>();
  for (const edge of edges) {
    if (edge === undefined || cuts.has(floor(edge))) continue;
    const parts = obtain(cuts, floor(edge), () => new Map());
    await readHours(
      scope,
      'riding',
      (station) => (_, numbers, first) =>
        parts.set(station, { left: at(numbers, first + RIDING.left), changes: at(numbers, first + RIDING.changes) }),
      { from: edge, to: edge + 1 },
    );
  }
  return cuts;
}

/** An hour in which no count changed has no record, and yet is the best sign that counts do not flicker. */
async function openHoursOf(scope: Scope, riding: Records): Promise<number[]> {
  const hours = new Set<number>();
  for (const numbers of riding.values()) {
    for (let i = 0; i < numbers.length; i += RIDING_WIDTH) hours.add(at(numbers, i));
    if (hours.size >= 24) return [];
  }
  const [from] = hours;
  if (from === undefined) return [];
  for await (const chances of daysOf(scope, 'chances', { from, to: from + 1 })) {
    for (const numbers of chances.values())
      for (let i = 0; i < numbers.length; i += WIDTHS.chances) if (at(numbers, i + 2) > 0) hours.add(at(numbers, i));
  }
  return [...hours];
}

function judge(scope: Scope, days: { interval: number; changes: number }[]): EstimateQuality {
  const sparse = days.filter(({ interval }) => interval > LONGEST_INTERVAL);
  const changesOf = (some: typeof days) => some.reduce((sum, { changes }) => sum + changes, 0);
  const minutes = Math.round(sparse.reduce((sum, { interval }) => sum + interval, 0) / sparse.length / MINUTE);
  if (changesOf(sparse) * 2 > changesOf(days)) {
    return {
      isReliable: false,
      warning: `The polls are about ${minutes} minutes apart, which is too far apart to estimate trips: that needs one every 30 minutes or sooner.`,
    };
  }
  const warning =
    changesOf(sparse) * 50 > changesOf(days)
      ? `On ${plural(sparse.length, 'day')} the polls are too far apart, about ${minutes} minutes, so estimated_trips is too low there.`
      : scope.system.gapLimit < DIP_TIME / 2
        ? 'With a gap limit under 30 minutes, some counts that flicker are taken for trips.'
        : undefined;
  return { isReliable: true, warning };
}

/**
 * Visits the estimate of the trips that began at the scope's stations, hour by hour. Each is worked out from its whole
 * UTC day, so the parts of a range add up to the whole; an hour that the range cuts is shared out by its falls.
 */
export async function readEstimatedTrips(scope: Scope, visitor: EstimateVisitor): Promise<EstimateQuality> {
  const range = await scope.observedRange();
  if (!range) return judge(scope, []);
  const { floor } = calendarRounding('hour', scope.timeZone);
  const cuts = await cutHours(scope, range);
  const hourAt = (recorded: number) => {
    const hour = { start: floor(recorded), ...localHour(recorded, scope.timeZone) };
    const isWanted = hour.start >= floor(range.from) && recorded < range.to && scope.weekdays.includes(hour.weekday);
    return isWanted ? { hour, cut: cuts.get(hour.start) } : null;
  };
  const takers = new Map<string, ReturnType<EstimateVisitor> | null>();
  const days: { interval: number; changes: number }[] = [];

  for await (const records of daysOf(scope, 'riding', range)) {
    const { trips, interval, changes } = estimateDay(records, await openHoursOf(scope, records));
    days.push({ interval, changes });
    const hours = new Map<number, ReturnType<typeof hourAt>>();
    for (const [station, numbers] of records) {
      const take = obtain(takers, station, () => (scope.includes(station) ? visitor(station) : null));
      const estimates = trips.get(station) ?? [];
      for (let i = 0; take && i < estimates.length; i++) {
        const first = i * RIDING_WIDTH + 1;
        const recorded = numbers[first - 1] ?? 0;
        // Seconds fit a small integer, which makes a much faster key.
        const key = (recorded - range.from) / 1000;
        const found = hours.get(key) ?? obtain(hours, key, () => hourAt(recorded));
        if (!found) continue;
        const left = numbers[first + RIDING.left] ?? 0;
        let share = 1;
        if (found.cut) {
          const part = found.cut.get(station) ?? { left: 0, changes: 0 };
          share = Math.min(1, left > 0 ? part.left / left : part.changes / at(numbers, first + RIDING.changes));
        }
        take(found.hour, share * (estimates[i] ?? 0), share * left, share * (numbers[first + RIDING.came] ?? 0));
      }
    }
  }
  return judge(scope, days);
}
