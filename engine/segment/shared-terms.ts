import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Term } from '../common/term';

/** Sized by encoded bytes: room for the ids, names and places of some 80,000 stations. */
const decoded = new LRUCache<string, readonly Term[]>({ maxSize: 4 * 2 ** 20, maxEntrySize: 2 ** 18 });

/** Longer terms than this, on average, seldom come again, and would only push out those that do. */
const MAX_TERM_BYTES = 100;
const ENTRY_BYTES = 256;

/** Decodes a dictionary's terms, unless the same bytes were decoded lately: segment after segment repeats them. */
export function sharedTerms(
  layout: number,
  bytes: Buffer,
  decode: (bytes: Buffer) => readonly Term[],
): readonly Term[] {
  if (bytes.length > decoded.maxEntrySize) return decode(bytes);
  const key = `${layout} ${createHash('sha256').update(bytes).digest('base64')}`;
  const known = decoded.get(key);
  if (known) return known;
  const terms = decode(bytes);
  if (bytes.length <= terms.length * MAX_TERM_BYTES) decoded.set(key, terms, { size: ENTRY_BYTES + bytes.length });
  return terms;
}
