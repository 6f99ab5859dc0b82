import { setImmediate as takeTurns } from 'node:timers/promises';
import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import type { JsonObject } from '@/lib/json';
import { TimeZone } from '@/lib/time/zone';
import type { Backend, IndexSummary, WriteResult } from '../backends/backend';
import type { System } from '../systems/systems';
import type { Changes, Period } from './changes';
import {
  aliasOf,
  dayOf,
  indexOf,
  mappingsOf,
  OBSERVATION_FIELDS,
  OBSERVATION_SETTINGS,
  type Observation,
  parseIndexName,
  propertiesOf,
} from './observation';
import { observationReader, toTable } from './observation-table';
import { idsOf, periodOf, type Stretches, splitStretches, toRunTable } from './stretches';

export interface DayIndex extends IndexSummary {
  day: number;
}

/** From `from` up to, but not including, `to`. A missing end is open. */
export interface TimeRange {
  from?: number;
  to?: number;
}

export interface Selection extends TimeRange {
  filters?: JsonObject[];
  /** By time unless said. `station` goes through each day a station at a time, which is how it is stored. */
  order?: 'time' | 'station';
  /** The fields that are wanted; all unless said. */
  fields?: (keyof Observation)[];
  pageSize?: number;
  signal?: AbortSignal;
}

/** Small enough that a long read leaves the process free for other work between pages. */
const PAGE_SIZE = 4000;
/** A cluster takes a document for each row, so only this many are spelled out at once. */
const REMOTE_ROWS = 30_000;

export const timeFilter = ({ from, to }: TimeRange): JsonObject[] =>
  from === undefined && to === undefined
    ? []
    : [{ range: { timestamp: { gte: from, lt: to, format: 'epoch_millis' } } }];

const extreme = z.object({ value: z.number() });

/** A system's daily indices. Polls, imports and the demo all write through here. */
export class Observations {
  /** The mappings that each system's template is known to have. */
  private readonly templated = new Map<string, string>();

  constructor(
    private readonly backend: Backend,
    private readonly changes: Changes,
  ) {}

  /** Writing the same station and second again replaces it. */
  async write(system: System, observations: readonly Observation[]): Promise<WriteResult> {
    const zone = TimeZone.of(system.timezone);
    const days = groupByDay(observations);
    const tables = new Map([...days].map(([day, { rows }]) => [indexOf(system.id, day), toTable(rows, zone)]));
    return this.changing(system, [...days.values()], () => this.backend.writeTables(tables));
  }

  /** The same for days in stretches, no day twice. */
  async writeDays(system: System, days: readonly Stretches[]): Promise<WriteResult> {
    const zone = TimeZone.of(system.timezone);
    const tablesOf = (some: readonly Stretches[]) =>
      new Map(some.map((each) => [indexOf(system.id, dayOf(periodOf(each).first)), toRunTable(each, zone)]));
    return this.changing(system, days.map(periodOf), async () => {
      if (!this.backend.isRemote) return this.backend.writeTables(tablesOf(days));
      const result = { created: 0, replaced: 0 };
      for (const part of days.flatMap((day) => splitStretches(day, REMOTE_ROWS))) {
        const { created, replaced } = await this.backend.writeTables(tablesOf([part]));
        result.created += created;
        result.replaced += replaced;
      }
      return result;
    });
  }

  /** Lets a day whose index is older than the field `carried` take it. */
  allowCarried(system: string, day: number): Promise<void> {
    return this.backend.putMapping(indexOf(system, day), { properties: propertiesOf(['carried']) });
  }

  /** Deletes the observations that these stretches cover. */
  async delete(system: System, stretches: Stretches): Promise<void> {
    const period = periodOf(stretches);
    const index = indexOf(system.id, dayOf(period.first));
    await this.changing(system, [period], async () => {
      for (const part of splitStretches(stretches, REMOTE_ROWS))
        await this.backend.write(idsOf(part).map((id) => ({ action: 'delete', index, id })));
    });
  }

  /** Oldest first. */
  async days(system: string): Promise<DayIndex[]> {
    const indices = await this.backend.listIndices(aliasOf(system));
    return indices
      .flatMap((index) => {
        const day = parseIndexName(index.name)?.day;
        return day === undefined ? [] : { ...index, day };
      })
      .sort((a, b) => a.day - b.day);
  }

  /** The times of the first and the last observation. */
  async extent(system: string): Promise<Period | undefined> {
    const days = (await this.days(system)).filter(({ documents }) => documents > 0);
    const [oldest, newest] = [days[0], days.at(-1)];
    if (!oldest || !newest) return undefined;
    const aggs = { first: { min: { field: 'timestamp' } }, last: { max: { field: 'timestamp' } } };
    const { aggregations } = await this.backend.search(`${oldest.name},${newest.name}`, { size: 0, aggs });
    const found = z.object({ first: extreme, last: extreme }).safeParse(aggregations).data;
    return found && { first: found.first.value, last: found.last.value };
  }

  /** Every selected observation, a page at a time, a day after another. */
  async *read(system: string, selection: Selection = {}): AsyncGenerator<Observation[]> {
    const {
      from = 0,
      to = Number.POSITIVE_INFINITY,
      filters = [],
      order,
      fields,
      pageSize = PAGE_SIZE,
      signal,
    } = selection;
    const request = {
      query: { bool: { filter: [...timeFilter(selection), ...filters] } },
      sort: order === 'station' ? ['station', 'timestamp'] : ['timestamp', 'station'],
      fields: fields ?? OBSERVATION_FIELDS,
    };
    for (const { day } of await this.days(system)) {
      if (day < dayOf(from) || day > dayOf(to - 1)) continue;
      const table = await this.backend.readTable(indexOf(system, day), request, signal);
      const observationAt = observationReader(table);
      for (let start = 0; start < table.rowCount; start += pageSize) {
        signal?.throwIfAborted();
        const page: Observation[] = [];
        for (let row = start; row < Math.min(table.rowCount, start + pageSize); row++) page.push(observationAt(row));
        yield page;
        await takeTurns();
      }
    }
  }

  /** Merges each day before `beforeDay` into one segment, its smallest and fastest form. */
  async compact(system: string, beforeDay = Number.POSITIVE_INFINITY): Promise<void> {
    for (const { name, day, segments } of await this.days(system)) {
      if (day < beforeDay && segments > 1) await this.backend.compact(name);
    }
  }

  private async changing<T>(system: System, periods: Period[], change: () => Promise<T>): Promise<T> {
    await this.installTemplate(system);
    // Before, in case the process dies after the write; and after, in case a report read the day in between.
    this.changes.record(system.id, periods);
    try {
      return await change();
    } catch (error) {
      // A cluster may come back without it.
      this.templated.delete(system.id);
      throw error;
    } finally {
      this.changes.record(system.id, periods);
    }
  }

  private async installTemplate(system: System): Promise<void> {
    const mappings = mappingsOf(system);
    if (this.templated.get(system.id) === JSON.stringify(mappings)) return;
    const alias = aliasOf(system.id);
    await this.backend.putTemplate(alias, {
      index_patterns: [`${alias}-*`],
      priority: 200,
      template: { settings: OBSERVATION_SETTINGS, mappings, aliases: { [alias]: {} } },
    });
    this.templated.set(system.id, JSON.stringify(mappings));
  }
}

function groupByDay(observations: readonly Observation[]) {
  const days = new Map<number, Period & { rows: Observation[] }>();
  for (const observation of observations) {
    const { timestamp } = observation;
    const day =
      days.get(dayOf(timestamp)) ??
      obtain(days, dayOf(timestamp), () => ({ first: timestamp, last: timestamp, rows: [] }));
    if (timestamp < day.first) day.first = timestamp;
    if (timestamp > day.last) day.last = timestamp;
    day.rows.push(observation);
  }
  return days;
}
