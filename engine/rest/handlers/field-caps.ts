import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { jsonObject } from '@/lib/json';
import type { IndexView } from '../../catalogue/index-view';
import { read } from '../../common/clause';
import { INDEX_PARAMS, ok, type Route } from '../call';
import { isAmong } from './describe';

interface Capability {
  index: string;
  path: string;
  type: string;
  searchable: boolean;
  aggregatable: boolean;
  meta?: Record<string, string>;
}

/** The fields that the patterns name, and the objects that hold them. */
function capabilitiesOf({ name: index, mapping }: IndexView, patterns: string[]): Capability[] {
  const fields = [...mapping.fields.values()].filter(({ path }) => isAmong(patterns, path));
  const objects = [...mapping.objects.values()].filter((object) =>
    fields.some(({ path }) => path.startsWith(`${object.path}.`)),
  );
  return [
    ...fields.map(({ path, type, isIndexed, hasDocValues, meta }) => ({
      index,
      path,
      type,
      searchable: isIndexed,
      aggregatable: hasDocValues,
      meta,
    })),
    ...objects.map(({ path, isNested }) => ({
      index,
      path,
      type: isNested ? 'nested' : 'object',
      searchable: false,
      aggregatable: false,
    })),
  ];
}

/** One field of one type over several indices. Indices are named only where they disagree. */
function merged(type: string, all: Capability[], hasRivals: boolean) {
  const lacking = (ability: 'searchable' | 'aggregatable') => {
    const names = all.filter((each) => !each[ability]).map(({ index }) => index);
    return names.length > 0 && names.length < all.length ? names : undefined;
  };
  const meta = new Map<string, Set<string>>();
  for (const [key, value] of all.flatMap((each) => Object.entries(each.meta ?? {})))
    obtain(meta, key, () => new Set()).add(value);
  return {
    type,
    searchable: all.every(({ searchable }) => searchable),
    aggregatable: all.every(({ aggregatable }) => aggregatable),
    indices: hasRivals ? all.map(({ index }) => index) : undefined,
    non_searchable_indices: lacking('searchable'),
    non_aggregatable_indices: lacking('aggregatable'),
    meta: meta.size > 0 ? Object.fromEntries([...meta].map(([key, values]) => [key, [...values].sort()])) : undefined,
  };
}

function groupBy(all: Capability[], key: 'path' | 'type'): [string, Capability[]][] {
  const groups = new Map<string, Capability[]>();
  for (const each of all) obtain(groups, each[key], () => []).push(each);
  return [...groups];
}

export const fieldCaps: Route = {
  paths: ['GET,POST /_field_caps', 'GET,POST /{index}/_field_caps'],
  params: [...INDEX_PARAMS, 'fields', 'include_unmapped'],
  handle(call) {
    const { index_filter: query } = read(
      'field_caps',
      z.strictObject({ index_filter: jsonObject.optional() }),
      call.json(),
    );
    const patterns = call.list('fields');
    if (!patterns?.length) throw illegalArgument("specified fields can't be null or empty");
    const hasMatch = ({ name }: IndexView) =>
      call.engine.search(name, { query, size: 0 }, { isCancelled: call.isCancelled }).hits.total.value > 0;
    const indices = call.indices().filter((index) => !query || hasMatch(index));
    const fields = groupBy(
      indices.flatMap((index) => capabilitiesOf(index, patterns)),
      'path',
    ).map(([path, mapped]) => {
      const others = call.flag('include_unmapped')
        ? indices.filter(({ name }) => !mapped.some(({ index }) => index === name))
        : [];
      const unmapped = others.map(({ name }) => ({
        index: name,
        path,
        type: 'unmapped',
        searchable: false,
        aggregatable: false,
      }));
      const types = groupBy([...mapped, ...unmapped], 'type');
      return [path, Object.fromEntries(types.map(([type, all]) => [type, merged(type, all, types.length > 1)]))];
    });
    return ok({ indices: indices.map(({ name }) => name), fields: Object.fromEntries(fields) });
  },
};
