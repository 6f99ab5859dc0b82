import { at } from '@/lib/arrays';
import { compareTerms, type Term } from './term';

export interface SortOrder {
  readonly descending: boolean;
  readonly missingFirst: boolean;
}

/** A row's value for one sort field; null if it has none. */
export type SortValue = Term | null;

export function compareSortValue(key: SortOrder, a: SortValue, b: SortValue): number {
  if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (key.missingFirst ? -1 : 1);
  return key.descending ? compareTerms(b, a) : compareTerms(a, b);
}

export function compareSortValues(
  keys: readonly SortOrder[],
  a: readonly SortValue[],
  b: readonly SortValue[],
): number {
  for (let i = 0; i < keys.length; i++) {
    const order = compareSortValue(at(keys, i), a[i] ?? null, b[i] ?? null);
    if (order !== 0) return order;
  }
  return 0;
}
