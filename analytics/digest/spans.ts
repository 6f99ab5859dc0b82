/** Stretches of time as start, end, start, end and so on: ascending, apart, each end excluded. */
export type Spans = readonly number[];

/** Adds a stretch that starts no earlier than the last one does, joining the two if they touch. */
export function appendSpan(spans: number[], start: number, end: number): void {
  if (end <= start) return;
  const last = spans.at(-1);
  if (last !== undefined && start <= last) spans[spans.length - 1] = Math.max(last, end);
  else spans.push(start, end);
}

export function pairsOf(spans: Spans): [start: number, end: number][] {
  return Array.from({ length: spans.length / 2 }, (_, i) => [spans[2 * i] ?? 0, spans[2 * i + 1] ?? 0]);
}

export function lengthOf(spans: Spans): number {
  return spans.reduce((sum, time, i) => (i % 2 === 0 ? sum - time : sum + time), 0);
}

export function longestOf(spans: Spans): number {
  return spans.reduce((longest, time, i) => (i % 2 === 0 ? longest : Math.max(longest, time - (spans[i - 1] ?? 0))), 0);
}

export function intersect(a: Spans, b: Spans): Spans {
  const both: number[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const [endA, endB] = [a[i + 1] ?? 0, b[j + 1] ?? 0];
    appendSpan(both, Math.max(a[i] ?? 0, b[j] ?? 0), Math.min(endA, endB));
    if (endA < endB) i += 2;
    else j += 2;
  }
  return both;
}

export const subtract = (a: Spans, b: Spans): Spans =>
  intersect(a, [Number.NEGATIVE_INFINITY, ...b, Number.POSITIVE_INFINITY]);
