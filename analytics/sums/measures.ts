import { obtain } from '@/lib/arrays';
import { isObject, type JsonObject } from '@/lib/json';
import { countsDocks, fillScript, usable } from '../definitions';

/** How many observations meet all of `where`; or, with `sum`, the sum of a field or a script over them. */
export interface Measure {
  where?: JsonObject[];
  sum?: { field: string } | { script: JsonObject };
}

/** What a mean count of bikes and a mean fill ratio are made of, among the observations that meet `where`. */
export function fillMeasures(...where: JsonObject[]) {
  const [ofUse, rated] = [
    [usable.clause, ...where],
    [usable.clause, ...where, countsDocks.clause],
  ];
  return {
    usable: { where: ofUse },
    bicycles: { where: ofUse, sum: { field: 'bicycles' } },
    rated: { where: rated },
    fills: { where: rated, sum: { script: fillScript() } },
  } satisfies Record<string, Measure>;
}

function numberIn(bucket: unknown, path: string[]): number {
  const found = path.reduce((node, name) => (isObject(node) ? node[name] : undefined), bucket);
  if (typeof found !== 'number') throw new Error(`the reply has no number at ${path.join('.')}`);
  return found;
}

/** The aggregations for some measures, and how to read a bucket: its count of observations, then each measure. */
export function planMeasures(measures: Record<string, Measure>) {
  const aggs: JsonObject = {};
  const filters = new Map<string, { name: string; aggs: JsonObject }>();
  const paths = Object.entries(measures).map(([name, { where = [], sum }]) => {
    const filter =
      where.length === 0
        ? undefined
        : obtain(filters, JSON.stringify(where), () => {
            const inner = {};
            aggs[name] = { filter: { bool: { filter: where } }, aggs: inner };
            return { name, aggs: inner };
          });
    if (sum) Object.assign(filter?.aggs ?? aggs, { [name]: { sum } });
    return [...(filter ? [filter.name] : []), ...(sum ? [name, 'value'] : ['doc_count'])];
  });
  return { aggs, read: (bucket: unknown) => [['doc_count'], ...paths].map((path) => numberIn(bucket, path)) };
}
