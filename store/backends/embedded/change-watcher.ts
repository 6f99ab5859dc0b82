import type { Engine } from '@/engine';
import { type Database, openDatabase } from '@/lib/sqlite';
import { Changes, wholeDay } from '../../observations/changes';
import { parseIndexName } from '../../observations/observation';
import { Systems } from '../../systems/systems';

/** Tells the reports which days a REST request changes, as they keep what they work out from a day until told. */
export class ChangeWatcher {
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
    if (!parseIndexName(index) || this.changed.has(index)) return;
    this.record(index);
    this.changed.add(index);
  }

  /** In case a report read the day in between. Without the refresh, the next report could miss the change too. */
  afterRequest({ indices }: Engine): void {
    const changed = [...this.changed];
    this.changed.clear();
    for (const index of changed) {
      if (indices.resolve(index, { ignoreUnavailable: true }).length > 0) indices.refresh(index);
      this.record(index);
    }
  }

  close(): void {
    this.database.$client.close();
  }

  private record(index: string): void {
    const name = parseIndexName(index);
    if (name && this.systems.find(name.system)) this.changes.record(name.system, [wholeDay(name.day)]);
  }
}
