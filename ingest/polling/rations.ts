import { HOUR } from '@/lib/time/duration';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { FeedError } from '../feeds/errors';

/** Requests an hour that a host allows a client, over all its systems. */
const ALLOWANCES = new Map([['api.citybik.es', 300]]);

/** Stops a request that would pass its host's allowance. The count is in the store, so it spans processes and restarts. */
export const rationing = (store: Store, now: () => number) => (url: URL) => {
  const allowance = ALLOWANCES.get(url.hostname);
  const retryAt = allowance && store.schedules.spendRequest(url.hostname, allowance, now());
  if (retryAt) throw new FeedError(`its ${allowance} requests an hour are used up`, retryAt);
};

/** The shortest interval at which a system and those that share its host can all be polled, hour after hour. */
export function fairInterval(store: Store, system: System): number {
  const hostOf = ({ feed }: System) => (feed ? new URL(feed.url).hostname : '');
  const allowance = ALLOWANCES.get(hostOf(system));
  if (allowance === undefined) return 0;
  return Math.ceil((store.systems.list().filter((each) => hostOf(each) === hostOf(system)).length * HOUR) / allowance);
}
