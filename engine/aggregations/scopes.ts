import * as z from 'zod';
import { firstWhere, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { read } from '../common/clause';
import { type Leaf, perLeaf } from '../query/context';
import { nestedObjects } from '../query/nested';
import { RowSet, RowSetBuilder } from '../segment/row-set';
import type { Aggregation, ScopeParser } from './aggregation';
import { type Share, shareOf, soleBucket } from './buckets';

/** Every document, whatever the query matches. */
export const global: ScopeParser = (json, context, parseChildren): Aggregation<Share> => {
  read('global', z.strictObject({}), json);
  const children = context.within({}, () => {
    context.search({ match_all: {} });
    return parseChildren();
  });
  // Partials are cached by the query, which need not tell one alias from another.
  if (context.hasAliasFilters) context.isVolatile = true;
  return { collect: (leaf) => shareOf(0, children, leaf, context.visibleRows(leaf)), ...soleBucket(children) };
};

const nestedSchema = z.strictObject({ path: z.string() });

/** The nested objects of the bucket's documents. */
export const nested: ScopeParser = (json, context, parseChildren): Aggregation<Share> => {
  const { path } = read('nested', nestedSchema, json);
  const outer = context.scope;
  const finders = new Map<Leaf['index']['mapping'], ReturnType<typeof nestedObjects>>();
  for (const { mapping } of context.indices) {
    const finder = obtain(finders, mapping, () => nestedObjects(mapping, outer.nestedPath, path, context.checkpoint));
    if (!finder && mapping.objects.has(path)) throw illegalArgument(`[nested] nested path [${path}] is not nested`);
  }
  const objectsIn = perLeaf((leaf) => {
    const objects = finders.get(leaf.index.mapping)?.(leaf.segment);
    return objects && objects.segment.rowCount > 0 && { ...objects, leaf: { ...leaf, segment: objects.segment } };
  });

  /** An object's row rises with its parent's, so each run of parents has one run of objects. */
  function descend(leaf: Leaf, rows: RowSet): [Leaf, RowSet] {
    const objects = objectsIn(leaf);
    if (!objects) return [leaf, RowSet.EMPTY];
    const firstOf = (parent: number) =>
      firstWhere(0, objects.segment.rowCount, (row) => objects.parentOf(row) >= parent);
    const inner = new RowSetBuilder();
    rows.forEachRun((start, end) => inner.add(firstOf(start), firstOf(end)));
    return [objects.leaf, inner.build()];
  }

  const everything = () => outer.everything().map(([leaf, rows]) => descend(leaf, rows));
  const children = context.within({ nestedPath: path, everything }, parseChildren);
  return { collect: (leaf, rows) => shareOf(0, children, ...descend(leaf, rows)), ...soleBucket(children) };
};
