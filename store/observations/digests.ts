import type { JsonObject } from '@/lib/json';
import type { Backend } from '../backends/backend';
import { dayText } from './observation';

const prefixOf = (system: string) => `digests-${system}-`;
/** By the month, as an index a day would double a cluster's shards for a few kilobytes each. */
const indexOf = (system: string, kind: string, day: number) =>
  `${prefixOf(system)}${kind}-${dayText(day).slice(0, 7).replace('-', '.')}`;

/** Keeps what reports work out from a day's observations: one document for each day and kind. All of it is a cache. */
export class Digests {
  private isTemplated = false;

  constructor(private readonly backend: Backend) {}

  async read(system: string, kind: string, days: number[], signal?: AbortSignal): Promise<Map<number, JsonObject>> {
    const found = new Map<number, JsonObject>();
    for (const index of new Set(days.map((day) => indexOf(system, kind, day)))) {
      const values = days.filter((day) => indexOf(system, kind, day) === index).map(String);
      const { hits } = await this.backend.search(index, { size: values.length, query: { ids: { values } } }, signal);
      for (const { _id, _source = {} } of hits) found.set(Number(_id), _source);
    }
    return found;
  }

  async write(system: string, day: number, byKind: Record<string, JsonObject>): Promise<void> {
    if (!this.isTemplated) {
      const template = { settings: { number_of_shards: 1 }, mappings: { dynamic: false } };
      await this.backend.putTemplate('rackwatch-digests', { index_patterns: ['digests-*'], priority: 200, template });
      this.isTemplated = true;
    }
    const entries = Object.entries(byKind);
    await this.backend.write(
      entries.map(([kind, document]) => ({
        action: 'index',
        index: indexOf(system, kind, day),
        id: String(day),
        document,
      })),
    );
  }

  /** Drops every month up to that of `lastDay`, or all. Days of that month that remain are digested again when asked for. */
  async drop(system: string, lastDay?: number): Promise<void> {
    const month = (name: string) => name.slice(-'YYYY.MM'.length);
    const names = (await this.backend.listIndices(`${prefixOf(system)}*`)).map(({ name }) => name);
    const isOld = (name: string) => lastDay === undefined || month(name) <= month(indexOf(system, '', lastDay));
    await this.backend.deleteIndices(names.filter(isOld));
  }
}
