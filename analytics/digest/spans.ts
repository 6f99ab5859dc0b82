import { at } from '@/lib/arrays';

/** Stretches of time as start, end, start, end and so on: ascending, apart, each end excluded. */
export type Spans = readonly number[];

/** Adds a stretch that starts no earlier than the last one does, joining the two if they touch. */
export function appendSpan(spans: number[], start: number, end: number): void {
  if (end <= start) return;
  const last = spans.length - 1;
  if (last < 0 || start > (spans[last] ?? 0)) spans.push(start, end);
  else if (end > (spans[last] ?? 0)) spans[last] = end;
}

export function appendSpans(spans: number[], more: Spans): number[] {
  for (let i = 0; i < more.length; i += 2) appendSpan(spans, more[i] ?? 0, more[i + 1] ?? 0);
  return spans;
}

export function pairsOf(spans: Spans): [start: number, end: number][] {
  return Array.from({ length: spans.length / 2 }, (_, i) => [at(spans, 2 * i), at(spans, 2 * i + 1)]);
}

export function lengthOf(spans: Spans): number {
  return spans.reduce((sum, time, i) => (i % 2 === 0 ? sum - time : sum + time), 0);
}

export function intersect(a: Spans, b: Spans): Spans {
  const both: number[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const endA = a[i + 1] ?? 0;
    const endB = b[j + 1] ?? 0;
    appendSpan(both, Math.max(a[i] ?? 0, b[j] ?? 0), Math.min(endA, endB));
    if (endA < endB) i += 2;
    else j += 2;
  }
  return both;
}

export const subtract = (a: Spans, b: Spans): Spans =>
  b.length === 0 ? a : intersect(a, [Number.NEGATIVE_INFINITY, ...b, Number.POSITIVE_INFINITY]);

export function unite(a: Spans, b: Spans): Spans {
  const either: number[] = [];
  for (const [start, end] of pairsOf([...a, ...b]).sort(([x], [y]) => x - y)) appendSpan(either, start, end);
  return either;
}

/** Of the stretches in a period: their length, number and longest; and the lengths of those at its start and its end. */
export type SpanSummary = [length: number, count: number, longest: number, head: number, tail: number];

/** Measures stretches that come a few at a time, in order, without keeping them. Two that touch are one. */
export class SpanTally {
  length = 0;
  count = 0;
  longest = 0;
  private start = Number.NaN;
  private end = Number.NaN;

  static summarise(spans: Spans, from: number, to: number): SpanSummary {
    const tally = new SpanTally();
    tally.add(spans);
    const head = spans[0] === from ? at(spans, 1) - from : 0;
    return [tally.length, tally.count, tally.longest, head, tally.end === to ? to - tally.start : 0];
  }

  /** The same as adding the stretches that were summarised. */
  append([length, count, longest, head, tail]: SpanSummary, from: number, to: number): void {
    const isJoined = head > 0 && this.end === from;
    this.length += length;
    this.count += count - Number(isJoined);
    this.longest = Math.max(this.longest, longest, isJoined ? from + head - this.start : 0);
    if (!isJoined || head < to - from) this.start = to - tail;
    this.end = tail > 0 ? to : Number.NaN;
  }

  add(spans: Spans): void {
    for (let i = 0; i < spans.length; i += 2) {
      const start = at(spans, i);
      if (start !== this.end) {
        this.start = start;
        this.count++;
      }
      this.end = at(spans, i + 1);
      this.length += this.end - start;
      this.longest = Math.max(this.longest, this.end - this.start);
    }
  }
}
