import { dayOf, type Observation } from '@/store/observations/observation';
import type { Station } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { NewSystem, System } from '@/store/systems/systems';
import { stationOf } from '../common/reading';

/** Large enough to make good segments, small enough that memory stays flat and the poller never waits long. */
const BATCH_SIZE = 30_000;

/** Gathers an import's observations and writes them in batches, reading on while the last batch is written. */
export class BatchWriter {
  stored = 0;
  repeated = 0;
  first: number | undefined;
  last: number | undefined;
  readonly stations = new Map<string, Station>();
  private batch: Observation[] = [];
  private writing: Promise<void> = Promise.resolve();
  private system: System | undefined;

  /** With no store, it only counts. The system is saved with the first batch, so a failed import leaves none behind. */
  constructor(
    private readonly store: Store | undefined,
    private readonly draft: NewSystem,
  ) {}

  add(observation: Observation): void {
    const { timestamp, station, location, name } = observation;
    this.batch.push(observation);
    this.first = Math.min(this.first ?? timestamp, timestamp);
    this.last = Math.max(this.last ?? timestamp, timestamp);
    const seen = this.stations.get(station);
    if (!seen || (location && !seen.location) || (name && !seen.name))
      this.stations.set(station, stationOf(observation));
  }

  async flushIfFull(): Promise<void> {
    const { batch } = this;
    if (batch.length < BATCH_SIZE) return;
    // A day that is written in one piece needs no merging, so one that has only just begun waits for the next batch.
    const lastDay = dayOf(batch.at(-1)?.timestamp ?? 0);
    const dayStart = batch.findLastIndex(({ timestamp }) => dayOf(timestamp) !== lastDay) + 1;
    await this.flush(dayStart > BATCH_SIZE / 4 ? dayStart : batch.length);
  }

  async finish(): Promise<void> {
    await this.flush(this.batch.length);
    await this.writing;
    if (this.system) await this.store?.observations.compact(this.system.id);
  }

  private async flush(size: number): Promise<void> {
    const { store } = this;
    const batch = this.batch.splice(0, size);
    await this.writing;
    if (!store || batch.length === 0) {
      this.stored += batch.length;
      return;
    }
    this.system ??= store.systems.save(this.draft);
    store.stations.remember(this.system.id, this.stations.values());
    this.writing = store.observations.write(this.system, batch).then(({ created, replaced }) => {
      this.stored += created;
      this.repeated += replaced;
    });
    // The failure is thrown at the next flush; until then it must not count as unhandled.
    this.writing.catch(() => {});
  }
}
