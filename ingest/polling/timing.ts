import { MINUTE } from '@/lib/time/duration';

/** Feeds are meant to be at most five minutes old, so a longer ttl is a mistake that would cost observations. */
const MAX_TTL = 10 * MINUTE;
/** A missed poll is lost for good, so a feed that is down is still tried this often. */
const MAX_BACK_OFF = 15 * MINUTE;

/** Counted from when the poll was due, if it was on time, so that the interval does not drift. */
export function afterSuccess(dueAt: number, startedAt: number, every: number, ttl: number): number {
  const wait = Math.max(every, Math.min(ttl, MAX_TTL));
  return (startedAt >= dueAt && startedAt - dueAt < wait / 2 ? dueAt : startedAt) + wait;
}

/** Doubles with each failure in a row. The jitter keeps systems that failed together from returning together. */
export function afterFailure(now: number, every: number, failures: number, random: () => number): number {
  const wait = Math.min(every * 2 ** (failures - 1), Math.max(every, MAX_BACK_OFF));
  return now + Math.round(wait * (0.75 + random() / 2));
}
