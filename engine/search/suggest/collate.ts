import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject, jsonObject, show } from '@/lib/json';
import { flag, scalar } from '../../common/clause';
import type { SearchContext } from '../../query/context';
import { cachedMatch } from '../../query/query';

/** A query with holes such as `{{suggestion}}`. Version 1 gave it bare, and later ones under `source` or `inline`. */
const template = z.union([z.string(), jsonObject]).transform((given) => {
  const source = isObject(given) ? (given.source ?? given.inline ?? given) : given;
  return typeof source === 'string' ? source : JSON.stringify(source);
});

export const collateOptions = z
  .strictObject({
    query: template.optional(),
    filter: template.optional(),
    params: z.record(z.string(), scalar).default({}),
    prune: flag.default(false),
    preference: z.string().optional(),
  })
  .refine(({ query, filter }) => (query === undefined) !== (filter === undefined), 'it takes a [query] or a [filter]');

function parseFilled(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw illegalArgument(`[collate] does not give a query in JSON: ${show(text)}`);
  }
}

/** Whether any document matches the query that the suggestion makes of the template. */
export function isCollated(
  suggestion: string,
  { query, filter, params }: z.infer<typeof collateOptions>,
  context: SearchContext,
): boolean {
  const values = new Map(Object.entries({ ...params, suggestion }));
  const filled = String(query ?? filter).replace(/\{\{\s*([^{}"]{1,200}?)\s*\}\}/g, (hole, name: string) => {
    if (!values.has(name)) throw illegalArgument(`[collate] has no value for ${hole}, and supports only plain names`);
    return JSON.stringify(String(values.get(name))).slice(1, -1);
  });
  const planFor = context.query(parseFilled(filled));
  return context.leaves.some((leaf) => cachedMatch(planFor(leaf), leaf.segment).and(leaf.segment.live).size > 0);
}
