import { at } from '@/lib/arrays';
import { dayOf } from '@/store/observations/observation';
import { readWholeRuns, toStretches } from '@/store/observations/read-stretches';
import { periodOf, rowCountOf, type Stretches, stationsOf } from '@/store/observations/stretches';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import type { Tally } from '../table-loader';
import { compare } from './compare';
import { isPlainlyStored } from './same-day';

/** Small days share a commit, up to this many stretches. */
const GROUP_SIZE = 200_000;
/** Beyond this many, reading waits for writing. */
const MAX_WAITING = 400_000;
/** A filter by station saves reading a whole day for each part of a file that is sorted by station. */
const MAX_FILTERED_STATIONS = 500;

/** Writes days one after another, while the import reads on. A day that is stored already is not written again. */
export class DayWriter {
  /** Stored rows that were replaced by other counts. */
  contradicted = 0;
  private readonly queue: Stretches[] = [];
  private waiting = 0;
  private writing: Promise<void> | undefined;
  private failure: { error: unknown } | undefined;
  private storedDays: Set<number> | undefined;

  constructor(
    private readonly store: Store,
    private readonly system: System,
    private readonly tally: Tally,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async add(day: Stretches): Promise<void> {
    this.queue.push(day);
    this.waiting += day.starts.length + day.moments.length;
    await this.drainTo(MAX_WAITING);
  }

  /** Resolves once all is on disk. */
  finish(): Promise<void> {
    return this.drainTo(0);
  }

  /** Drops what has not been begun, and waits for what has. */
  async abandon(): Promise<void> {
    this.queue.length = 0;
    await this.writing;
  }

  private async drainTo(size: number): Promise<void> {
    this.writeNext();
    while (this.waiting > size && this.writing) await this.writing;
    if (this.failure) throw this.failure.error;
  }

  private writeNext(): void {
    if (this.writing || this.failure || this.queue.length === 0) return;
    const group = new Map<number, Stretches>();
    let size = 0;
    while (this.queue.length > 0 && size < GROUP_SIZE) {
      const next = at(this.queue, 0);
      const day = dayOf(periodOf(next).first);
      if (group.has(day)) break;
      group.set(day, next);
      size += next.starts.length + next.moments.length;
      this.queue.shift();
    }
    this.writing = this.write(group)
      .catch((error) => {
        this.failure = { error };
      })
      .then(() => {
        this.waiting -= size;
        this.writing = undefined;
        this.writeNext();
      });
  }

  private async write(group: Map<number, Stretches>): Promise<void> {
    const { store, system, tally } = this;
    this.signal?.throwIfAborted();
    this.storedDays ??= new Set((await store.observations.days(system.id)).map(({ day }) => day));
    const fresh: Stretches[] = [];
    let carried = 0;
    for (const [day, stretches] of group) {
      const found = this.storedDays.has(day) ? await this.compareWithStored(day, stretches) : undefined;
      this.storedDays.add(day);
      this.contradicted += found?.contradicted ?? 0;
      if (found?.alike === rowCountOf(stretches)) {
        tally.repeated += found.alike;
      } else {
        fresh.push(stretches);
        carried += found?.carried ?? 0;
      }
    }
    if (fresh.length === 0) return;
    const { created, replaced } = await store.observations.writeDays(system, fresh);
    // A row that takes the place of a carried one is new.
    tally.stored += created + carried;
    tally.repeated += replaced - carried;
  }

  private async compareWithStored(day: number, stretches: Stretches) {
    const { first, last } = periodOf(stretches);
    const station = [...stationsOf(stretches).keys()];
    const filters = station.length <= MAX_FILTERED_STATIONS ? [{ terms: { station } }] : [];
    const stored = await readWholeRuns(this.store.backend, this.system.id, day, { from: first, to: last + 1, filters });
    if (isPlainlyStored(stored, stretches)) return { alike: stored.rowCount, carried: 0, contradicted: 0 };
    return compare(toStretches(stored), stretches);
  }
}
