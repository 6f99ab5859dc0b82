import { randomUUID } from 'node:crypto';
import type { Engine } from '@/engine';
import { obtain } from '@/lib/arrays';
import { type Database, openDatabase } from '@/lib/sqlite';
import { Changes, wholeDay } from '../../observations/changes';
import { dayIn, OBSERVATIONS, TRIPS } from '../../port/families';
import { PortGuard } from '../../port/guard';
import { type System, Systems } from '../../systems/systems';
import { tripDays } from '../../trips/trips-schema';

/** Tells the reports which days a REST request changes, as they keep what they work out from a day until told. */
export class ChangeWatcher {
  readonly guard = new PortGuard((id) => obtain(this.known, id, () => this.systems.find(id)));
  /** The systems that the request in hand has asked about. */
  private readonly known = new Map<string, System | undefined>();
  private readonly database: Database;
  private readonly systems: Systems;
  private readonly changes: Changes;
  private readonly changed = new Set<string>();

  constructor(systemsFile: string) {
    this.database = openDatabase(systemsFile, 'store/migrations');
    this.systems = new Systems(this.database);
    this.changes = new Changes(this.database);
  }

  /** In case the process dies just after the commit. */
  beforeCommit(index: string): void {
    if (!/^(rebuilt-)?(bikes|trips)-/.test(index) || this.changed.has(index)) return;
    this.record(index);
    this.changed.add(index);
  }

  /** In case a report read the day in between. Without the refresh, the next report could miss the change too. */
  afterRequest({ indices }: Engine): void {
    const changed = [...this.changed];
    this.changed.clear();
    this.known.clear();
    for (const index of changed) {
      if (indices.resolve(index, { ignoreUnavailable: true }).length > 0) indices.refresh(index);
      this.record(index);
    }
  }

  close(): void {
    this.database.$client.close();
  }

  private record(index: string): void {
    const found = dayIn(index);
    const system = found?.system ?? /^\w+-(\w+)/.exec(index)?.[1];
    if (system === undefined || !this.systems.find(system)) return;
    // An index that is no day may have been in the alias, and so in any answer that is kept.
    this.changes.record(system, found?.family === OBSERVATIONS ? [wholeDay(found.day)] : []);
    if (found?.family !== TRIPS) return;
    const stamp = randomUUID();
    this.database
      .insert(tripDays)
      .values({ system, day: found.day, stamp })
      .onConflictDoUpdate({ target: [tripDays.system, tripDays.day], set: { stamp } })
      .run();
  }
}
