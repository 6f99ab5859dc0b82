import { createHash } from 'node:crypto';
import { HOUR } from '@/lib/time/duration';
import type { FeedAddress } from '@/store/schema';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { FeedError } from '../feeds/errors';

/** Requests an hour that a host allows a client, over all its systems, until a reply says otherwise. */
const ALLOWANCES = new Map([['api.citybik.es', 300]]);

/** Besides its status, a GBFS system has four files that are read once an hour. */
const GBFS_OVERHEAD = 4;

/** Whose allowance a feed's requests come out of: a key has one of its own. */
function accountOf({ url, headers }: FeedAddress): string {
  const { host, searchParams, password } = new URL(url);
  const keys = [...Object.entries(headers), ...searchParams].filter(([name]) => /key|token|auth|secret/i.test(name));
  const secret = [password, ...keys.map(([, value]) => value).sort()].join('');
  return secret ? `${host} ${createHash('sha256').update(secret).digest('base64').slice(0, 12)}` : host;
}

function allowanceOf(store: Store, id: string, feed: FeedAddress): number | undefined {
  return store.schedules.facts(id)?.allowance ?? ALLOWANCES.get(new URL(feed.url).host);
}

/** Stops a request that would pass its host's allowance. The count is in the store, so it spans processes and restarts. */
export const rationing = (store: Store, id: string, feed: FeedAddress, now: () => number) => (url: URL) => {
  const isOwnHost = url.host === new URL(feed.url).host;
  const allowance = isOwnHost ? allowanceOf(store, id, feed) : ALLOWANCES.get(url.host);
  const retryAt = allowance && store.schedules.spendRequest(isOwnHost ? accountOf(feed) : url.host, allowance, now());
  if (retryAt) throw new FeedError(`its ${allowance} requests an hour are used up`, retryAt);
};

/** The shortest interval at which a system and those that share its allowance can all be polled, hour after hour. */
export function fairInterval(store: Store, { id, feed }: System): number {
  const allowance = feed && allowanceOf(store, id, feed);
  if (!feed || !allowance) return 0;
  const account = accountOf(feed);
  const sharing = store.systems.list().filter((each) => each.feed && accountOf(each.feed) === account);
  const overhead = sharing.filter((each) => store.schedules.facts(each.id)?.format === 'GBFS').length * GBFS_OVERHEAD;
  return Math.ceil((sharing.length * HOUR) / Math.max(1, allowance - overhead) / 1000) * 1000;
}
