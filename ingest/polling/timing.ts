import { MINUTE } from '@/lib/time/duration';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { fairInterval } from './rations';

/** Feeds are meant to be at most five minutes old, so a longer ttl is a mistake that would cost observations. */
const MAX_TTL = 10 * MINUTE;
/** A missed poll is lost for good, so a feed that is down is still tried this often. */
const MAX_BACK_OFF = 15 * MINUTE;

/** How often a system is really polled, and why if that is not its setting. */
export function intervalOf(store: Store, system: System): { every: number; reason?: string } {
  const facts = store.schedules.facts(system.id);
  // Any interval but the default was chosen, even if that was before choices were recorded.
  const ttl = facts && !facts.isIntervalChosen && system.every === MINUTE ? Math.min(facts.ttl, MAX_TTL) : 0;
  const fair = fairInterval(store, system);
  if (fair > Math.max(system.every, ttl))
    return { every: fair, reason: "its host's allowance of requests permits no more" };
  if (ttl > system.every)
    return { every: ttl, reason: 'the feed says that it changes no sooner; --every overrules that' };
  return { every: system.every };
}

/** Counted from when the poll was due, if it was on time, so that the interval does not drift. */
export function afterSuccess(dueAt: number, startedAt: number, every: number): number {
  return (startedAt >= dueAt && startedAt - dueAt < every / 2 ? dueAt : startedAt) + every;
}

/** Doubles with each failure in a row. The jitter keeps systems that failed together from returning together. */
export function afterFailure(now: number, every: number, failures: number, random: () => number): number {
  const wait = Math.min(every * 2 ** (failures - 1), Math.max(every, MAX_BACK_OFF));
  return now + Math.round(wait * (0.75 + random() / 2));
}
