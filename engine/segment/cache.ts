import { LRUCache } from 'lru-cache';

interface Sized {
  readonly bytes: number;
}

export type CacheKind = 'column' | 'filter' | 'aggregation';

export interface CacheOptions {
  /** The budget for everything cached. */
  bytes: number;
  /** Whether filter bitsets and partial aggregates are kept. Columns always are. */
  results: boolean;
}

/** One byte budget for all that is worked out from segments. Segments never change, so nothing here goes stale. */
export class SegmentCache {
  /** `request` counts whole searches: one is a hit if no segment had to be aggregated. */
  readonly counts: Record<CacheKind | 'request', { hits: number; misses: number }> = {
    request: { hits: 0, misses: 0 },
    column: { hits: 0, misses: 0 },
    filter: { hits: 0, misses: 0 },
    aggregation: { hits: 0, misses: 0 },
  };
  private readonly entries: LRUCache<string, Sized>;

  constructor(private readonly options: CacheOptions) {
    this.entries = new LRUCache({
      maxSize: options.bytes,
      sizeCalculation: (value, key) => Math.ceil(value.bytes) + 128 + key.length * 2,
    });
  }

  get bytes(): number {
    return this.entries.calculatedSize;
  }

  get<T extends Sized>(kind: CacheKind, key: string, type: new (...args: never[]) => T, make: () => T): T {
    if (kind !== 'column' && !this.options.results) return make();
    const found = this.entries.get(kind + key);
    if (found instanceof type) {
      this.counts[kind].hits++;
      return found;
    }
    this.counts[kind].misses++;
    const made = make();
    this.entries.set(kind + key, made);
    return made;
  }

  clear(): void {
    this.entries.clear();
  }
}
