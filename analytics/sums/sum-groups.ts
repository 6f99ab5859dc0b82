import * as z from 'zod';
import { at } from '@/lib/arrays';
import { type JsonObject, jsonObject } from '@/lib/json';
import { type TimeRange, timeFilter } from '@/store/observations/observations';
import { compositeOf, groupsIn } from '../queries';
import type { Scope } from '../scope';
import { waitFor } from '../waits';
import { type Measure, planMeasures } from './measures';
import { type Month, monthsOf, remembered } from './months';

// Sums and counts add up, so a question about years is asked a month at a time. No search then meets a limit of
// buckets or of time, memory follows the answer and not the range, and a month that has not changed is not asked again.

type Key = (string | number)[];
/** A group's key, then its count of observations and each of its measures. */
type Sums = [key: Key, amounts: number[]];

interface Question<Name extends string> {
  /** The scope's unless given. */
  filters?: JsonObject[];
  range?: TimeRange;
  measures: Record<Name, Measure>;
}

export interface Grouping<K, Name extends string> extends Question<Name> {
  /** Composite sources by name, and the shape of the key that they make. */
  by: JsonObject;
  key: z.ZodType<K>;
  /** Clauses that share the observations out, for groups that are too many for a page or two. */
  slices?: JsonObject[];
}

export type Group<K, Name extends string> = Record<Name | 'observations', number> & { key: K };

function compareKeys([a]: Sums, [b]: Sums): number {
  for (const [i, part] of a.entries()) if (part !== b[i]) return part < at(b, i) ? -1 : 1;
  return 0;
}

class Totals {
  private readonly byKey = new Map<string | number, Sums>();

  add(part: Sums[]): void {
    for (const [key, amounts] of part) {
      const id = key.length === 1 ? at(key, 0) : JSON.stringify(key);
      const total = this.byKey.get(id)?.[1];
      if (!total) this.byKey.set(id, [key, amounts]);
      else for (let i = 0; i < amounts.length; i++) total[i] = at(total, i) + at(amounts, i);
    }
  }

  /** Takes out all but the last `kept`, in order of their keys. */
  take(kept = 0): Sums[] {
    const all = [...this.byKey.values()].sort(compareKeys);
    this.byKey.clear();
    this.add(all.splice(Math.max(0, all.length - kept)));
    return all;
  }
}

/** Each month's answer in turn. The next is asked meanwhile, as a server has two threads that search. */
async function* answersOf(scope: Scope, months: Month[], question: unknown, ask: (month: Month) => Promise<Sums[]>) {
  const start = (month: Month | undefined) => {
    const answer = month && remembered(scope, month, question, () => ask(month));
    answer?.catch(() => {});
    return answer;
  };
  let next = start(months[0]);
  for (const [i, month] of months.entries()) {
    const answer = next;
    next = start(months[i + 1]);
    yield { sums: (await answer) ?? [], days: month.days.length };
  }
}

async function addUp(scope: Scope, range: TimeRange, question: unknown, ask: (month: Month) => Promise<Sums[]>) {
  const months = await monthsOf(scope, range);
  const total = months.reduce((sum, { days }) => sum + days.length, 0);
  const totals = new Totals();
  await waitFor(scope.store, scope.system.id, 'Adding up the observations', async (onProgress) => {
    let done = 0;
    onProgress(done, total);
    for await (const { sums, days } of answersOf(scope, months, question, ask)) {
      totals.add(sums);
      done += days;
      onProgress(done, total);
    }
  });
  return totals.take();
}

function named<K, Name extends string>(measures: Record<Name, Measure>, keyOf: (key: Key) => K) {
  const names = ['observations', ...Object.keys(measures)];
  const hasAll = (group: object): group is Group<K, Name> => names.every((name) => name in group);
  return ([key, amounts]: Sums): Group<K, Name> => {
    const group: JsonObject = { key: keyOf(key) };
    for (const [i, name] of names.entries()) group[name] = at(amounts, i);
    if (!hasAll(group)) throw new Error('a measure is missing');
    return group;
  };
}

const queryOf = (range: TimeRange, filters: JsonObject[]) => ({ bool: { filter: [...timeFilter(range), ...filters] } });

function planGroups<K, Name extends string>(scope: Scope, grouping: Grouping<K, Name>) {
  const { filters = scope.filters, range = scope.range, measures, by, slices } = grouping;
  const { aggs, read } = planMeasures(measures);
  const sources = Object.keys(by);
  const part = z.union([z.string(), z.number()]);
  const keyed = z.looseObject({ key: z.object(Object.fromEntries(sources.map((name) => [name, part]))) });
  const bucket = keyed.transform((each): Sums => [Object.values(each.key), read(each)]);
  const search = { size: 0, query: queryOf(range, filters), aggs: { groups: { ...compositeOf(by), aggs } } };
  const ask = async ({ indices, cut }: Month) => {
    const parts: Sums[][] = [];
    for (const slice of slices?.map((each) => [each]) ?? [[]])
      parts.push(await groupsIn(scope, indices, { query: queryOf(cut, [...filters, ...slice]), by, aggs, bucket }));
    return parts.flat();
  };
  const toGroup = named(measures, (key) =>
    grouping.key.parse(Object.fromEntries(sources.map((name, i) => [name, key[i]]))),
  );
  return { range, search, question: [filters, by, measures], ask, toGroup };
}

/** Every group of observations with its measures, in order of the keys, over a range of any length. */
export async function sumGroups<K, Name extends string>(scope: Scope, grouping: Grouping<K, Name>) {
  const { range, search, question, ask, toGroup } = planGroups(scope, grouping);
  scope.searches.push(search);
  return (await addUp(scope, range, question, ask)).map(toGroup);
}

/** The same a month at a time, for groups whose keys rise with time. */
export async function* sumGroupsInTime<K, Name extends string>(scope: Scope, grouping: Grouping<K, Name>) {
  const { range, search, ask, toGroup } = planGroups(scope, grouping);
  if (scope.searches.length === 0) scope.searches.push(search);
  const totals = new Totals();
  for (const month of await monthsOf(scope, range)) {
    totals.add(await ask(month));
    // The last group may go on into the next month.
    yield totals.take(1).map(toGroup);
  }
  yield totals.take().map(toGroup);
}

/** Like `sumGroups`, for an aggregation that makes a fixed list of buckets. A key is a place in that list. */
export async function sumBuckets<Name extends string>(scope: Scope, buckets: JsonObject, asked: Question<Name>) {
  const { filters = scope.filters, range = scope.range, measures } = asked;
  const { aggs, read } = planMeasures(measures);
  const bodyOf = (time: TimeRange) => ({
    size: 0,
    query: queryOf(time, filters),
    aggs: { groups: { ...buckets, aggs } },
  });
  const reply = z.object({ groups: z.object({ buckets: z.array(jsonObject) }) }).optional();
  scope.searches.push(bodyOf(range));
  const sums = await addUp(scope, range, [filters, buckets, measures], async ({ indices, cut }) => {
    const { aggregations } = await scope.store.backend.search(indices, bodyOf(cut), scope.signal);
    return reply.parse(aggregations)?.groups.buckets.map((bucket, i): Sums => [[i], read(bucket)]) ?? [];
  });
  return sums.map(named(measures, ([place]) => Number(place)));
}
