import { setMaxListeners } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '@/lib/errors';
import { HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { Outbox } from '@/store/backends/outbox';
import { explain } from '@/store/explain';
import { dayOf } from '@/store/observations/observation';
import type { FeedAddress } from '@/store/schema';
import type { Store } from '@/store/store';
import type { Poll } from '@/store/systems/poll-log';
import type { Schedule, ScheduleChange } from '@/store/systems/schedules';
import type { System } from '@/store/systems/systems';
import { FeedError } from '../feeds/errors';
import { FeedReader } from '../feeds/feed-reader';
import type { HttpOptions } from '../feeds/http';
import { rationing } from './rations';
import { recordSnapshot } from './record';
import { afterFailure, afterSuccess, intervalOf } from './timing';

export interface PollerOptions extends HttpOptions {
  /** Polls only these systems. */
  only?: string[];
  random?: () => number;
  onPoll?: (system: string, poll: Poll) => void;
  /** For a fault outside any one poll, such as a store that cannot be written. */
  onError?: (error: unknown) => void;
}

/** Longer than any poll can take: it makes seven requests at most, each with a time-out. */
const LEASE = 5 * MINUTE;
const DELIVER_EVERY = 10 * SECOND;
/** Also how soon a system added by another process is picked up. */
const TICK = SECOND / 2;

/** Polls every system on its own schedule. The schedule is in the store, so any number of processes may run one. */
export class Poller {
  private readonly readers = new Map<string, FeedReader>();
  private readonly running = new Map<string, Promise<unknown>>();
  private readonly stopping = new AbortController();
  private readonly now: () => number;
  private timer: NodeJS.Timeout | undefined;
  private deliveredAt = Number.NEGATIVE_INFINITY;
  private tidiedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly store: Store,
    private readonly options: PollerOptions = {},
  ) {
    this.now = options.now ?? Date.now;
    setMaxListeners(0, this.stopping.signal);
  }

  start(): void {
    this.timer = setInterval(() => this.tick(), TICK);
    this.tick();
  }

  /** Starts whatever is due. Resolves when all that is under way has ended; the timer does not wait for that. */
  async tick(): Promise<void> {
    try {
      const { only } = this.options;
      for (const id of this.store.schedules.due(this.now())) {
        if (!only || only.includes(id)) this.launch(id, () => this.poll(id, ({ dueAt }) => dueAt <= this.now()));
      }
      if (this.now() - this.tidiedAt >= HOUR) this.launch('<tidy>', () => this.tidy());
      if (this.now() - this.deliveredAt >= DELIVER_EVERY) this.launch('<deliver>', () => this.deliver());
    } catch (error) {
      this.options.onError?.(error);
    }
    await Promise.all(this.running.values());
  }

  /** Polls a system whether or not it is due, unless its feed asked for a pause. */
  async pollNow(id: string): Promise<Poll> {
    if (!this.store.systems.get(id).feed) throw new UserError(`"${id}" has no feed to poll: give it one with "add"`);
    const blockedUntil = this.store.schedules.get(id)?.blockedUntil ?? 0;
    if (blockedUntil > this.now())
      throw new UserError(
        `the feed of "${id}" asked not to be polled before ${new Date(blockedUntil).toISOString()}`,
        429,
      );
    const poll = await this.poll(id, () => true);
    if (!poll) throw new UserError(`"${id}" is being polled by another process right now`, 409);
    return poll;
  }

  /** Abandons requests, but lets a write that is in hand finish. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort();
    await Promise.all(this.running.values());
    await Promise.all([...this.readers.values()].map((reader) => reader.close()));
  }

  private launch(key: string, work: () => Promise<unknown>): void {
    if (this.running.has(key) || this.stopping.signal.aborted) return;
    const done = work().catch((error) => this.options.onError?.(error));
    this.running.set(
      key,
      done.finally(() => this.running.delete(key)),
    );
  }

  private async poll(id: string, isWanted: (schedule: Schedule) => boolean): Promise<Poll | undefined> {
    const { store } = this;
    const at = this.now();
    const system = store.systems.find(id);
    const lease = system?.feed && store.schedules.lease(id, at, LEASE, isWanted);
    if (!system?.feed || !lease) return undefined;
    let change: ScheduleChange = {};
    try {
      const result = await this.attempt(system, system.feed, lease, at);
      if (!result || !store.systems.find(id)) return undefined;
      change = result.change;
      const poll = { ...result.poll, at, duration: this.now() - at };
      store.polls.append(id, poll);
      this.options.onPoll?.(id, poll);
      return poll;
    } finally {
      store.schedules.release(lease, change);
    }
  }

  /** Undefined if the poller was stopped meanwhile, which is no fault of the feed's. */
  private async attempt(system: System, feed: FeedAddress, lease: Schedule, at: number) {
    const { store } = this;
    const every = () => intervalOf(store, system).every;
    try {
      const reader = this.readerFor(system.id, feed);
      const snapshot = await reader
        .read(this.stopping.signal)
        .finally(() => store.schedules.learn(system.id, { allowance: reader.allowance }));
      const { poll, memory } = await recordSnapshot(store, system, snapshot, lease);
      const blockedUntil = snapshot.retryAt ?? 0;
      const dueAt = Math.max(blockedUntil, afterSuccess(lease.dueAt, at, every()));
      return { poll, change: { ...memory, failures: 0, blockedUntil, dueAt } };
    } catch (error) {
      if (this.stopping.signal.aborted) return undefined;
      const failures = lease.failures + 1;
      const blockedUntil = (error instanceof FeedError && error.retryAt) || 0;
      const dueAt = Math.max(
        blockedUntil,
        afterFailure(this.now(), every(), failures, this.options.random ?? Math.random),
      );
      const message =
        error instanceof FeedError ? error.message : `could not store the observations: ${explain(error)}`;
      return {
        poll: { outcome: 'failed', stations: 0, dropped: 0, message } as const,
        change: { failures, blockedUntil, dueAt },
      };
    }
  }

  private readerFor(id: string, feed: FeedAddress): FeedReader {
    const known = this.readers.get(id);
    if (known && isDeepStrictEqual(known.feed, feed)) return known;
    void known?.close();
    const reader = new FeedReader(feed, {
      ...this.options,
      beforeRequest: rationing(this.store, id, feed, this.now),
      vehicleKinds: this.store.schedules.facts(id)?.vehicleKinds ?? undefined,
    });
    this.readers.set(id, reader);
    return reader;
  }

  /** Sends on the polls that a cluster could not take when they were made. */
  async deliver(): Promise<void> {
    const outbox = new Outbox(this.store);
    try {
      for (const { id } of this.store.systems.list()) {
        if (this.stopping.signal.aborted) return;
        await outbox.deliver(id).catch((error) => this.passOver(error));
      }
    } finally {
      this.deliveredAt = this.now();
    }
  }

  /** Applies each system's retention, and merges its finished days. */
  async tidy(): Promise<void> {
    const { store } = this;
    this.tidiedAt = this.now();
    for (const [id, reader] of this.readers) {
      if (!store.systems.find(id)?.feed && this.readers.delete(id)) await reader.close();
    }
    for (const { id, keep } of store.systems.list()) {
      if (this.stopping.signal.aborted || this.options.only?.includes(id) === false) continue;
      try {
        await store.dropDays(id, await store.expiredDays(id, keep, this.now()));
        await store.observations.compact(id, dayOf(this.now()));
      } catch (error) {
        this.passOver(error);
      }
    }
  }

  /** A request that is refused for one system must not hold up the others; with the cluster away, all would fail. */
  private passOver(error: unknown): void {
    if (error instanceof UserError && error.status === 503) throw error;
    this.options.onError?.(error);
  }
}
