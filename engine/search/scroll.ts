import { randomBytes } from 'node:crypto';
import { firstWhere } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { LIMITS } from '../common/limits';
import type { Leaf, SearchContext } from '../query/context';
import type { RowSet } from '../segment/row-set';
import type { HitList, Hits } from './hits';
import type { Candidate } from './leaf-sorter';

export interface LeafMatch {
  leaf: Leaf;
  rows: RowSet;
}

function* inOrder(list: HitList, { leaf, rows }: LeafMatch): Generator<Candidate, undefined> {
  const sorter = list.sorterFor(leaf);
  // A scroll over many segments is often left after a page, so the rest is sorted only when reached.
  const [first] = sorter.top(rows, 1);
  if (first !== undefined) yield sorter.candidate(first);
  for (const row of Uint32Array.from(sorter.top(rows, rows.size)).subarray(1)) yield sorter.candidate(row);
}

/** The hits of one search, a page at a time, unaffected by later writes. */
export class Scroll {
  readonly total: number;
  /** Each segment's next hit, the foremost last. */
  private readonly heads: { next: Candidate; rest: Iterator<Candidate, undefined> }[] = [];

  constructor(
    readonly context: SearchContext,
    private readonly list: HitList,
    matches: LeafMatch[],
    private readonly pageSize: number,
  ) {
    this.total = matches.reduce((sum, { rows }) => sum + rows.size, 0);
    for (const { leaf, rows } of matches) {
      list.prepare(leaf, rows);
      this.enqueue(inOrder(list, { leaf: { ...leaf, segment: leaf.segment.pinned() }, rows }));
    }
  }

  nextPage(): Hits {
    this.list.fetcher.release();
    const page: Candidate[] = [];
    while (page.length < this.pageSize) {
      const head = this.heads.pop();
      if (!head) break;
      page.push(head.next);
      this.enqueue(head.rest);
    }
    return this.list.render(this.total, page);
  }

  private enqueue(rest: Iterator<Candidate, undefined>): void {
    const next = rest.next().value;
    if (!next) return;
    const place = firstWhere(0, this.heads.length, (i) => this.list.compare(this.heads[i]?.next ?? next, next) < 0);
    this.heads.splice(place, 0, { next, rest });
  }
}

export class OpenScrolls {
  private readonly open = new Map<string, { scroll: Scroll; keepAlive: number; usedAt: number }>();

  constructor(private readonly now: () => number) {}

  add(scroll: Scroll, keepAlive: number): string {
    this.expire();
    if (this.open.size >= LIMITS.openScrolls) {
      const reason = `Trying to create too many scroll contexts. Must be less than or equal to: [${LIMITS.openScrolls}]`;
      throw new CodedError(429, 'rejected_execution_exception', reason);
    }
    const id = randomBytes(18).toString('base64url');
    this.open.set(id, { scroll, keepAlive, usedAt: this.now() });
    return id;
  }

  use(id: string, keepAlive?: number): Scroll {
    this.expire();
    const entry = this.open.get(id);
    if (!entry) throw new CodedError(404, 'search_context_missing_exception', `No search context found for id [${id}]`);
    this.open.set(id, { scroll: entry.scroll, keepAlive: keepAlive ?? entry.keepAlive, usedAt: this.now() });
    return entry.scroll;
  }

  close(id: string): boolean {
    return this.open.delete(id);
  }

  ids(): string[] {
    this.expire();
    return [...this.open.keys()];
  }

  countOn(index: string): number {
    this.expire();
    return [...this.open.values()].filter(({ scroll }) => scroll.context.indices.some(({ name }) => name === index))
      .length;
  }

  expire(): void {
    for (const [id, { keepAlive, usedAt }] of this.open) if (this.now() - usedAt > keepAlive) this.open.delete(id);
  }
}
