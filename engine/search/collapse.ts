import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { count, flag, oneOrMany, read } from '../common/clause';
import { LIMITS } from '../common/limits';
import type { SortValue } from '../common/sort-values';
import type { SearchContext } from '../query/context';
import { HIT_VALUES, HitList, type Hits, hitOptions } from './hits';
import type { Candidate } from './leaf-sorter';
import type { LeafMatch } from './scroll';

const innerSchema = z.strictObject({
  ...hitOptions.shape,
  name: z.string().optional(),
  from: count.default(0),
  size: count.default(3),
  ignore_unmapped: flag.optional(),
});

const schema = z.strictObject({
  field: z.string(),
  inner_hits: oneOrMany(innerSchema).default([]),
  max_concurrent_group_searches: count.optional(),
});

/** Shows only the foremost hit for each value of a field. Documents with no value are one group. */
export class Collapse {
  private readonly path: string;
  private readonly inner;

  constructor(
    json: unknown,
    private readonly list: HitList,
    private readonly context: SearchContext,
  ) {
    const { field: path, inner_hits } = read('collapse', schema, json);
    const field = context.field(path);
    if (!field && context.indices.length > 0)
      throw illegalArgument(`no mapping found for \`${path}\` in order to collapse on`);
    if (field && (field.kind === 'point' || ['text', 'date', 'boolean', 'ip'].includes(field.type)))
      throw illegalArgument(`unknown type for collapse field \`${path}\`, only keywords and numbers are accepted`);
    this.path = path;
    this.inner = inner_hits.map(({ name = path, from, size, ...options }) => {
      if (from + size > LIMITS.topHits)
        throw illegalArgument(`Inner result window is too large, from + size must be at most [${LIMITS.topHits}]`);
      return { name, from, size, list: new HitList(options, context) };
    });
  }

  render(matches: LeafMatch[], from: number, size: number): Hits {
    for (const list of [this.list, ...this.inner.map((each) => each.list)]) list.keepSorters();
    const groups = [...this.groupsOf(size === 0 ? [] : matches)]
      .map(([key, members]) => ({ key, members, best: at(this.foremost(this.list, members, 1), 0) }))
      .sort((a, b) => this.list.compare(a.best, b.best))
      .slice(0, from + size);
    const hits = this.list.render(
      totalOf(matches),
      groups.map(({ best }) => best),
      from,
    );
    for (const [i, { key, members }] of groups.slice(from).entries()) {
      const hit = at(hits.hits, i);
      if (key !== null) hit.fields = { ...hit.fields, [this.path]: [key] };
      const inner = this.inner.map(({ name, from, size, list }) => {
        this.context.replyValues(HIT_VALUES * Math.min(size, totalOf(members)));
        return [name, { hits: list.render(totalOf(members), this.foremost(list, members, from + size), from) }];
      });
      if (inner.length > 0) hit.inner_hits = Object.fromEntries(inner);
    }
    return hits;
  }

  private groupsOf(matches: LeafMatch[]): Map<SortValue, LeafMatch[]> {
    const all = new Map<SortValue, LeafMatch[]>();
    for (const { leaf, rows } of matches) {
      const { groups, missing } = leaf.segment.column(this.path).partition(rows);
      if (groups.reduce((sum, [, group]) => sum + group.size, missing.size) > rows.size)
        throw illegalArgument(`failed to collapse on [${this.path}]: the field must be single valued`);
      for (const [key, group] of [...groups, [null, missing] as const]) {
        this.context.collected();
        if (group.size > 0) obtain(all, key, () => []).push({ leaf, rows: group });
      }
    }
    return all;
  }

  private foremost(list: HitList, members: LeafMatch[], limit: number): Candidate[] {
    this.context.step(members.length * 16);
    return members
      .flatMap(({ leaf, rows }) => list.top(leaf, rows, limit))
      .sort(list.compare)
      .slice(0, limit);
  }
}

const totalOf = (matches: LeafMatch[]) => matches.reduce((sum, { rows }) => sum + rows.size, 0);
