import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { Backend } from '../../backends/backend';
import { isCount, isFlag, STATE_FIELDS } from '../../observations/observation';

export const COUNT_FIELDS = STATE_FIELDS.filter(isCount);
const COUNTS = [...COUNT_FIELDS, 'hourOfDay', ...STATE_FIELDS.filter(isFlag)];
const PRESENCES = ['location', 'name', 'locks'];

const aggs = Object.fromEntries([
  ...COUNTS.map((field) => [`sum of ${field}`, { sum: { field } }]),
  ...PRESENCES.map((field) => [`with ${field}`, { filter: { exists: { field } } }]),
  ...['min', 'max'].map((end) => [end, { [end]: { field: 'timestamp' } }]),
]);

const figures = z.record(z.string(), z.object({ value: z.number().nullish(), doc_count: z.number().optional() }));

/** The number of observations in an index, and the totals of their fields. */
async function fingerprint(backend: Backend, index: string) {
  const { total, aggregations } = await backend.search(index, { size: 0, aggs });
  return { total, figures: total === 0 ? {} : figures.parse(aggregations) };
}

/** What some indices hold together, whatever its times, as text to compare. */
export async function totalsOf(backend: Backend, indices: string[]): Promise<string> {
  const sums = new Map<string, number>();
  const add = (name: string, amount: number) => sums.set(name, (sums.get(name) ?? 0) + amount);
  for (const index of indices) {
    const { total, figures } = await fingerprint(backend, index);
    add('total', total);
    for (const [name, { value, doc_count }] of Object.entries(figures))
      if (!['min', 'max', 'sum of hourOfDay'].includes(name)) add(name, value ?? doc_count ?? 0);
  }
  return JSON.stringify([...sums].filter(([, sum]) => sum !== 0).sort());
}

export interface Place {
  backend: Backend;
  index: string;
}

/** Whether two indices agree on their number of observations and on every total. */
export async function agree(a: Place, b: Place): Promise<boolean> {
  return isDeepStrictEqual(await fingerprint(a.backend, a.index), await fingerprint(b.backend, b.index));
}

export interface ReindexProgress {
  daysDone: number;
  days: number;
}
