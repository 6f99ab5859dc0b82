import { illegalArgument } from './errors';

export const MAX_EDITS = 2;

/** The fewest edits from `a` to `b`, or Infinity if more than `limit` are needed. A swap of neighbours may count as one. */
export function editDistance(a: readonly string[], b: readonly string[], limit: number, swaps: boolean): number {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  // With at most two edits, trying each at the first difference is quicker than filling a table.
  function from(start: number, otherStart: number, left: number): number {
    if (Math.abs(a.length - start - (b.length - otherStart)) > left) return Number.POSITIVE_INFINITY;
    let [i, j] = [start, otherStart];
    for (; i < a.length && a[i] === b[j]; j++) i++;
    if (i >= a.length || j >= b.length) return a.length - i + (b.length - j);
    if (left === 0) return Number.POSITIVE_INFINITY;
    const isSwap = swaps && a[i] === b[j + 1] && a[i + 1] === b[j];
    const swapped = isSwap ? from(i + 2, j + 2, left - 1) : Number.POSITIVE_INFINITY;
    return 1 + Math.min(from(i + 1, j + 1, left - 1), from(i + 1, j, left - 1), from(i, j + 1, left - 1), swapped);
  }
  return from(shared, shared, limit);
}

/** The edits that a `fuzziness` of 0, 1, 2, `AUTO` or `AUTO:3,6` allows a word of this length. */
export function allowedEdits(fuzziness: string | number, length: number): number {
  const auto = /^auto(?::(\d+),(\d+))?$/i.exec(String(fuzziness));
  if (auto) return length < Number(auto[1] ?? 3) ? 0 : length < Number(auto[2] ?? 6) ? 1 : 2;
  if (!/^\d+(\.0+)?$/.test(String(fuzziness))) throw illegalArgument(`fuzziness cannot be [${fuzziness}]`);
  return Math.min(MAX_EDITS, Number(fuzziness));
}

export interface Nearness {
  edits: number;
  /** This many letters at the start must be right. */
  prefixLength: number;
  swaps: boolean;
}

/** The terms within reach of `word`, each with Lucene's similarity: 1 less the edits for each letter of the shorter. */
export function nearTerms(word: string, terms: Iterable<string>, { edits, prefixLength, swaps }: Nearness) {
  const letters = [...word];
  const prefix = letters.slice(0, prefixLength).join('');
  const rest = letters.slice(prefixLength);
  const found: { term: string; similarity: number }[] = [];
  for (const term of terms) {
    if (Math.abs(term.length - word.length) > 2 * edits || !term.startsWith(prefix)) continue;
    const other = [...term.slice(prefix.length)];
    const distance = editDistance(rest, other, edits, swaps);
    if (distance > edits) continue;
    const shorter = letters.length + Math.min(0, other.length - rest.length);
    found.push({ term, similarity: distance === 0 ? 1 : Math.fround(1 - distance / shorter) });
  }
  return found;
}
