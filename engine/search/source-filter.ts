import * as z from 'zod';
import { isObject, type JsonObject } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import { oneOrMany, read } from '../common/clause';
import type { SourceFilter } from '../mapping/document-reader';

const patterns = oneOrMany(z.string()).default([]);
const schema = z.strictObject({ includes: patterns, excludes: patterns, include: patterns, exclude: patterns });

/** Reads the `_source` option of a request; undefined if no source is wanted. */
export function parseSourceFilter(json: unknown = true): SourceFilter | undefined {
  if (json === false) return undefined;
  const given = read('_source', schema, json === true ? {} : isObject(json) ? json : { includes: json });
  const includes = [...given.includes, ...given.include];
  const excludes = [...given.excludes, ...given.exclude];
  if (includes.length + excludes.length === 0) return { apply: (source) => source };

  function keepValue(value: unknown, path: string, isIncluded: boolean): unknown[] {
    if (Array.isArray(value)) {
      const items = value.flatMap((item) => keepValue(item, path, isIncluded));
      return isIncluded || items.length > 0 ? [items] : [];
    }
    if (!isObject(value)) return isIncluded ? [value] : [];
    const kept = keepObject(value, `${path}.`, isIncluded);
    return isIncluded || Object.keys(kept).length > 0 ? [kept] : [];
  }

  function keepObject(object: JsonObject, prefix: string, isIncluded: boolean): JsonObject {
    const entries = Object.entries(object).flatMap(([key, value]) => {
      const path = prefix + key;
      const fits = (pattern: string) => matchesWildcard(pattern, path) || path.startsWith(`${pattern}.`);
      if (excludes.some(fits)) return [];
      return keepValue(value, path, isIncluded || includes.some(fits)).map((kept) => [key, kept] as const);
    });
    return Object.fromEntries(entries);
  }

  const keepsLeaf = (path: string) =>
    includes.some((pattern) => matchesWildcard(pattern, path) || matchesWildcard(`${pattern}.*`, path));
  return {
    apply: (source) => keepObject(source, '', includes.length === 0),
    keepsLeaf: excludes.length === 0 ? keepsLeaf : undefined,
  };
}
