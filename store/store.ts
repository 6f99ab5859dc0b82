import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { Engine } from '@/engine';
import { type Database, openDatabase } from '@/lib/sqlite';
import type { Backend } from './backends/backend';
import { EmbeddedBackend } from './backends/embedded/embedded-backend';
import { Outbox } from './backends/outbox';
import { Answers } from './cache/answers';
import { dropDigestIndices } from './cache/digest-indices';
import { Digests } from './cache/digests';
import { ForecastParts } from './cache/forecast-parts';
import { Districts } from './districts/districts';
import { ChangePeriods } from './observations/change-periods';
import { Changes, wholeDay } from './observations/changes';
import { dayOf } from './observations/observation';
import { type DayIndex, Observations } from './observations/observations';
import { StationSearch } from './stations/station-search';
import { Stations } from './stations/stations';
import { ArchiveLog } from './systems/archive-log';
import { PollLog } from './systems/poll-log';
import { Schedules } from './systems/schedules';
import { type System, Systems } from './systems/systems';
import { Zones } from './systems/zones';
import { holdsTrips, Trips } from './trips/trips';

export const ENGINE_FILE = 'engine.db';
export const SYSTEMS_FILE = 'systems.db';

const openEmbedded = (folder: string): Backend => new EmbeddedBackend(new Engine(join(folder, ENGINE_FILE)));

/** Everything in one data folder. Several processes may have it open at once. */
export class Store {
  readonly backend: Backend;
  readonly systems: Systems;
  readonly stations: Stations;
  readonly stationSearch: StationSearch;
  readonly zones: Zones;
  readonly districts: Districts;
  readonly polls: PollLog;
  readonly archives: ArchiveLog;
  readonly schedules: Schedules;
  readonly changes: Changes;
  readonly changePeriods: ChangePeriods;
  readonly observations: Observations;
  readonly trips: Trips;
  /** All of it can be worked out again from the observations. */
  readonly cache: { digests: Digests; answers: Answers; forecasts: ForecastParts };
  private readonly database: Database;

  constructor(
    readonly folder: string,
    openBackend = openEmbedded,
  ) {
    // Private, as it holds the feeds' keys.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.database = openDatabase(join(folder, SYSTEMS_FILE), 'store/migrations');
    this.backend = openBackend(folder);
    this.systems = new Systems(this.database);
    this.stations = new Stations(this.database);
    this.stationSearch = new StationSearch(this.backend);
    this.zones = new Zones(this.database);
    this.districts = new Districts(this.database);
    this.polls = new PollLog(this.database);
    this.archives = new ArchiveLog(this.database);
    this.schedules = new Schedules(this.database);
    this.changes = new Changes(this.database);
    this.changePeriods = new ChangePeriods(this.database);
    this.observations = new Observations(this.backend, this.changes);
    this.trips = new Trips(this.backend, this.database, this.changes);
    this.cache = {
      digests: new Digests(this.database),
      answers: new Answers(this.database),
      forecasts: new ForecastParts(this.database),
    };
  }

  /** Changes with every write to the systems file by any process, and so around every write of observations or trips. */
  stamp(): string {
    const query = sql`select data_version as others, total_changes() as own from pragma_data_version`;
    return JSON.stringify(this.database.get(query));
  }

  /** The days, of observations and of trips, that lie wholly before the span that is kept. */
  async expiredDays(system: string, keep: System['keep'], now: number): Promise<DayIndex[]> {
    if (keep === null) return [];
    const days = [...(await this.observations.days(system)), ...(await this.trips.days(system))];
    return days.filter(({ day }) => day < dayOf(now - keep));
  }

  /** Drops a system's oldest days, and what was worked out from them. */
  async dropDays(system: string, indices: DayIndex[]): Promise<void> {
    await this.trips.dropDays(system, indices);
    const days = indices.filter((index) => !holdsTrips(index));
    const last = days.at(-1);
    if (!last) return;
    const periods = days.map(({ day }) => wholeDay(day));
    this.changes.record(system, periods);
    await this.backend.deleteIndices(days.map(({ name }) => name));
    this.changes.record(system, periods);
    this.changes.forget(
      system,
      this.changes.days(system, 0, last.day).map(({ day }) => day),
    );
  }

  async remove(system: string): Promise<void> {
    const dropIndices = async () => {
      await this.backend.deleteIndices((await this.observations.days(system)).map(({ name }) => name));
      await dropDigestIndices(this.backend, system);
      await this.trips.drop(system);
      await this.stationSearch.drop(system);
    };
    // First, so that an interruption leaves a system that can be removed again; and last, for a poll that was in flight.
    await dropIndices();
    this.systems.delete(system);
    await new Outbox(this).discard(system);
    await dropIndices();
  }

  async close(): Promise<void> {
    await this.backend.close();
    this.database.$client.close();
  }
}
