import { lazy } from '@/lib/lazy';
import type { Token } from '../../analysis/token';

/** A stretch of one value, and the matches in it. Offsets are within that value. */
export interface Passage {
  text: string;
  start: number;
  end: number;
  matches: Token[];
}

const sentences = lazy(() => new Intl.Segmenter('en', { granularity: 'sentence' }));

/** The first place from `from` on, going by `step`, that is not inside a word. */
export function wordEdge(text: string, from: number, step: 1 | -1): number {
  let edge = Math.max(0, Math.min(text.length, from));
  while (edge > 0 && edge < text.length && /^\S\S$/.test(text.slice(edge - 1, edge + 1))) edge += step;
  return edge;
}

/** Whole sentences while they fit in `size`; of a longer one, the words around the match. */
export function passagesOf(text: string, matches: Token[], size: number): Passage[] {
  const segments = sentences().segment(text);
  const sentenceAt = (offset: number) => {
    const { index = offset, segment = '' } = segments.containing(offset) ?? {};
    return { start: index, end: index + segment.length };
  };
  const passages: Passage[] = [];
  for (const match of matches) {
    const last = passages.at(-1);
    if (last && match.start < last.end) {
      last.matches.push(match);
      last.end = Math.max(last.end, match.end);
      continue;
    }
    let { start, end } = sentenceAt(match.start);
    start = Math.max(start, last?.end ?? 0);
    while (end < text.length && sentenceAt(end).end - start <= size) end = sentenceAt(end).end;
    if (end - start > size) {
      start = Math.max(start, wordEdge(text, match.start - size, -1));
      end = Math.min(end, wordEdge(text, start + size, 1));
    }
    passages.push({ text, start, end: Math.max(end, match.end), matches: [match] });
  }
  return passages;
}

/** More different terms come before more matches of one. */
export const weightOf = ({ matches }: Passage) =>
  new Set(matches.map(({ term }) => term)).size + matches.length / (matches.length + 1);

export function markUp(
  { text, start, end, matches }: Passage,
  [open, close]: [string, string],
  encode: (text: string) => string,
): string {
  const spans: { start: number; end: number }[] = [];
  for (const match of matches) {
    const last = spans.at(-1);
    if (last && match.start < last.end) last.end = Math.max(last.end, match.end);
    else spans.push({ start: match.start, end: match.end });
  }
  const pieces = spans.map(
    (span, i) =>
      encode(text.slice(spans[i - 1]?.end ?? start, span.start)) +
      open +
      encode(text.slice(span.start, span.end)) +
      close,
  );
  return (pieces.join('') + encode(text.slice(spans.at(-1)?.end ?? start, end))).trim();
}
