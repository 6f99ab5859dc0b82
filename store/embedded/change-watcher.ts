import type { Engine } from '@/engine/engine';
import { type Database, openDatabase } from '@/engine/storage/database';
import { Changes, wholeDay } from '../changes';
import { dayOfIndex } from '../observation';
import { Systems } from '../systems';

/** Tells the reports which days a REST request changes, as they keep what they work out from a day until told. */
export class ChangeWatcher {
  private readonly database: Database;
  private readonly changed = new Set<string>();

  constructor(systemsFile: string) {
    this.database = openDatabase(systemsFile, 'store/migrations');
  }

  /** In case the process dies just after the commit. */
  beforeCommit(index: string): void {
    if (dayOfIndex(index) === undefined || this.changed.has(index)) return;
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
    const [system = '', day = 0] = [/bikes-(\w+)-/.exec(index)?.[1], dayOfIndex(index)];
    if (!new Systems(this.database).find(system)) return;
    new Changes(this.database).record(system, [wholeDay(day)]);
  }
}
