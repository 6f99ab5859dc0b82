import { Double, isObject } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import { WrittenJson } from '../common/json-text';

/** Each filter as the steps that are still to match, joined by dots; an empty one has matched. */
type Filters = Set<string>;

function advance(filters: Filters, key: string): Filters {
  const next: Filters = new Set();
  const pending = new Set(filters);
  for (const filter of pending) {
    const [step = '', ...later] = filter.split(/(?<!\\)\./);
    const rest = later.join('.');
    if (step === '**' && later.length > 0) {
      next.add(filter);
      pending.add(rest);
    } else if (matchesWildcard(step.replaceAll('\\.', '.'), key)) {
      next.add(rest);
    }
  }
  return next;
}

/** Undefined if nothing of the value is left. */
function prune(value: unknown, filters: Filters, keepsMatches: boolean): unknown {
  // It was filtered before it was written.
  if (value instanceof WrittenJson) return value;
  if (filters.has('')) return keepsMatches ? value : undefined;
  if (filters.size === 0 || typeof value !== 'object' || value === null || value instanceof Double)
    return keepsMatches ? undefined : value;
  const kept = Object.entries(value)
    .map(([key, item]) => [key, prune(item, isObject(value) ? advance(filters, key) : filters, keepsMatches)] as const)
    .filter(([, item]) => item !== undefined);
  if (kept.length === 0) return undefined;
  return isObject(value) ? Object.fromEntries(kept) : kept.map(([, item]) => item);
}

/** Applies `filter_path`: paths with `*` and `**` to keep, and paths after a `-` to drop. */
export function filterPaths(reply: unknown, paths: string[]): unknown {
  const dropped = paths.filter((path) => path.startsWith('-')).map((path) => path.slice(1));
  const kept = paths.filter((path) => !path.startsWith('-'));
  const rest = prune(reply, new Set(dropped), false);
  return (kept.length > 0 ? prune(rest, new Set(kept), true) : rest) ?? {};
}
