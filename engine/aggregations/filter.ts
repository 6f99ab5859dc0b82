import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { flag, read } from '../common/clause';
import { compareTerms } from '../common/term';
import { type Leaf, perLeaf, type SearchContext } from '../query/context';
import { cachedMatch } from '../query/query';
import type { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser } from './aggregation';
import { bucketBody, byName, mergeShares, type Share, shareOf, soleBucket } from './buckets';

function matcher(json: unknown, context: SearchContext): (leaf: Leaf) => RowSet {
  const planFor = context.query(json);
  return perLeaf((leaf) => cachedMatch(planFor(leaf), leaf.segment));
}

export const filter: BucketParser = (json, context, children): Aggregation<Share> => {
  const match = matcher(json, context);
  const { collectGroups } = children;
  return {
    collect: (leaf, rows) => shareOf(0, children, leaf, rows.and(match(leaf))),
    collectGroups:
      collectGroups &&
      ((leaf, groups) => {
        const matching = groups.within(match(leaf));
        const innerOf = collectGroups(leaf, matching);
        return (cell) => ({ key: 0, count: at(matching.sizes, cell), inner: innerOf(cell) });
      }),
    ...soleBucket(children),
  };
};

const schema = z.strictObject({
  filters: z.union([z.array(jsonObject), jsonObject]).default([]),
  other_bucket: flag.optional(),
  other_bucket_key: z.string().optional(),
});

export const filters: BucketParser = (json, context, children): Aggregation<Share[]> => {
  const options = read('filters', schema, json);
  if (Object.keys(options.filters).length === 0) throw illegalArgument('[filters] cannot be empty');
  const given = Object.entries(options.filters);
  if (!Array.isArray(options.filters)) given.sort(([a], [b]) => compareTerms(a, b));
  const matchers = given.map(([, each]) => matcher(each, context));
  const hasOther = options.other_bucket ?? options.other_bucket_key !== undefined;
  const names = [...given.map(([name]) => name), ...(hasOther ? [options.other_bucket_key ?? '_other_'] : [])];
  return {
    collect(leaf, rows) {
      const groups = matchers.map((match) => rows.and(match(leaf)));
      if (hasOther) groups.push(groups.reduce((rest, group) => rest.andNot(group), rows));
      return groups.map((group, i) => shareOf(i, children, leaf, group));
    },
    reduce(partials) {
      context.reply(names.length);
      const buckets = mergeShares(partials);
      const bodies = names.map((name, i): [string, JsonObject] => [name, bucketBody(buckets.get(i), children)]);
      return { buckets: Array.isArray(options.filters) ? bodies.map(([, body]) => body) : byName(bodies) };
    },
  };
};
