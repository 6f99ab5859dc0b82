import { DAY, HOUR, MINUTE, SECOND } from './duration';
import type { TimeZone } from './zone';

/** Cuts time into consecutive buckets. */
export interface Rounding {
  /** The start of the bucket that holds `instant`. */
  floor(instant: number): number;
  /** The start of the bucket after the one that starts at `start`. */
  next(start: number): number;
}

export type CalendarUnit = 'second' | 'minute' | 'hour' | 'day' | 'week' | 'month' | 'quarter' | 'year';

const floorTo = (value: number, step: number) => Math.floor(value / step) * step;

function floorMonths(wall: number, months: number): number {
  const date = new Date(floorTo(wall, DAY));
  return date.setUTCMonth(floorTo(date.getUTCMonth(), months), 1);
}

// The epoch fell on a Thursday, three days into its week.
const floorWeek = (wall: number) => floorTo(wall + 3 * DAY, 7 * DAY) - 3 * DAY;

/** Finds the next bucket from `floor` alone, by overshooting and stepping back, so that the two cannot disagree. */
function roundingFrom(floor: (instant: number) => number, usualLength: number): Rounding {
  return {
    floor,
    next(start) {
      let probe = start + usualLength;
      while (floor(probe) <= start) probe += Math.min(usualLength, HOUR);
      let next = floor(probe);
      while (floor(next - 1) > start) next = floor(next - 1);
      return next;
    },
  };
}

/** A bucket starts whenever the clock shows a multiple of `interval`, so a repeated hour is two buckets. */
export function fixedRounding(interval: number, zone: TimeZone): Rounding {
  return roundingFrom((instant) => {
    for (let cursor = instant; ; ) {
      const offset = zone.offsetAt(cursor);
      const wall = floorTo(cursor + offset, interval);
      const change = zone.lastChange(wall - offset, cursor);
      if (change === undefined) return wall - offset;
      if (wall > zone.wallTime(change - 1)) return change;
      cursor = change - 1;
    }
  }, interval);
}

export function calendarRounding(unit: CalendarUnit, zone: TimeZone): Rounding {
  const fromMidnight = (floorWall: (wall: number) => number, days: number) =>
    roundingFrom((instant) => zone.firstInstantFrom(floorWall(zone.wallTime(instant))), days * DAY);
  switch (unit) {
    case 'second':
      return fixedRounding(SECOND, zone);
    case 'minute':
      return fixedRounding(MINUTE, zone);
    case 'hour':
      return fixedRounding(HOUR, zone);
    case 'day':
      return fromMidnight((wall) => floorTo(wall, DAY), 1);
    case 'week':
      return fromMidnight(floorWeek, 7);
    case 'month':
      return fromMidnight((wall) => floorMonths(wall, 1), 31);
    case 'quarter':
      return fromMidnight((wall) => floorMonths(wall, 3), 92);
    case 'year':
      return fromMidnight((wall) => floorMonths(wall, 12), 366);
  }
}

export function shifted(rounding: Rounding, offset: number): Rounding {
  return {
    floor: (instant) => rounding.floor(instant - offset) + offset,
    next: (start) => rounding.next(start - offset) + offset,
  };
}
