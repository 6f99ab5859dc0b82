import { LRUCache } from 'lru-cache';

interface Sized {
  readonly bytes: number;
}

export type CacheKind = 'column' | 'script' | 'filter' | 'aggregation';

export interface CacheOptions {
  /** The budget for everything cached. */
  bytes: number;
  /** Whether scripts' values, filter bitsets and partial aggregates are kept. Columns always are. */
  results: boolean;
}

/** Columns take only what the data needs. Every new question adds answers, so they would fill any budget. */
const MAX_ANSWER_BYTES = 48 * 2 ** 20;

const pool = (bytes: number) =>
  new LRUCache<string, Sized>({
    maxSize: Math.max(1, Math.floor(bytes)),
    sizeCalculation: (value, key) => Math.ceil(value.bytes) + 128 + key.length * 2,
  });

/** One byte budget for all that is worked out from segments. Segments never change, so nothing here goes stale. */
export class SegmentCache {
  /** `request` counts whole searches: one is a hit if no segment had to be aggregated. */
  readonly counts: Record<CacheKind | 'request', { hits: number; misses: number }> = {
    request: { hits: 0, misses: 0 },
    column: { hits: 0, misses: 0 },
    script: { hits: 0, misses: 0 },
    filter: { hits: 0, misses: 0 },
    aggregation: { hits: 0, misses: 0 },
  };
  private readonly columns: LRUCache<string, Sized>;
  private readonly answers: LRUCache<string, Sized>;

  constructor(private readonly options: CacheOptions) {
    const answerBytes = Math.min(options.bytes / 4, MAX_ANSWER_BYTES);
    this.answers = pool(answerBytes);
    this.columns = pool(options.bytes - answerBytes);
  }

  get bytes(): number {
    return this.columns.calculatedSize + this.answers.calculatedSize;
  }

  get<T extends Sized>(
    kind: CacheKind,
    segmentId: number,
    name: string,
    type: new (...args: never[]) => T,
    make: () => T,
  ): T {
    if (kind !== 'column' && !this.options.results) return make();
    const entries = kind === 'column' || kind === 'script' ? this.columns : this.answers;
    const key = `${segmentId} ${kind} ${name}`;
    const found = entries.get(key);
    if (found instanceof type) {
      this.counts[kind].hits++;
      return found;
    }
    this.counts[kind].misses++;
    const made = make();
    entries.set(key, made);
    return made;
  }

  /** Lets go of the columns of segments that have been merged away, which under polling would else fill the budget. */
  retire(segmentIds: ReadonlySet<number>): void {
    if (segmentIds.size === 0) return;
    for (const key of [...this.columns.keys()]) if (segmentIds.has(Number.parseInt(key, 10))) this.columns.delete(key);
  }

  clear(): void {
    this.columns.clear();
    this.answers.clear();
  }
}
