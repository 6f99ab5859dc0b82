import { MINUTE } from '@/lib/time/duration';

// What every observation keeps to, whether a feed, a file or the engine's port brings it.

export const MAX_COUNT = 32_767;
/** Operators write 999, 9999 and the like for "no limit". */
export const PLACEHOLDER_DOCKS = 999;
export const MAX_ID_LENGTH = 120;
export const MAX_NAME_LENGTH = 500;

/** No docked system published counts before this, so an earlier time is a zero or a mistake. */
const EARLIEST = Date.UTC(2000, 0, 1);
/** How far ahead of ours a publisher's clock may run. */
const CLOCK_SKEW = 5 * MINUTE;

export const isPlausible = (instant: number, now: number) => instant >= EARLIEST && instant <= now + CLOCK_SKEW;

/** A station with no docks reports none free, yet is never full. A capacity of 0 beside free docks is only out of date. */
export const freeDocks = (locks: number | undefined, capacity: number | undefined, takesAny: boolean | undefined) =>
  takesAny || (locks === 0 && capacity === 0) ? undefined : locks;
