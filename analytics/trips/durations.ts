/** Durations up to here are counted by the second; the few longer ones are listed. */
const COUNTED = 2 * 3600;
/** A list of this many takes about the room of the counts, and longer to sort than they take to walk. */
const LISTED = 1000;

/** The exact median of whole seconds, in memory that hardly grows with their number. */
export class Durations {
  private size = 0;
  private counts: Int32Array | undefined;
  private listed: number[] = [];

  /** A negative duration is an unknown one. */
  add(seconds: number): void {
    if (seconds < 0) return;
    this.size++;
    const { counts } = this;
    if (counts && seconds < COUNTED) counts[seconds] = (counts[seconds] ?? 0) + 1;
    else if (this.listed.push(seconds) === LISTED && !counts) this.startCounting();
  }

  medianMinutes(): number | null {
    if (this.size === 0) return null;
    const sorted = Int32Array.from(this.listed).sort();
    return (this.ranked((this.size - 1) >> 1, sorted) + this.ranked(this.size >> 1, sorted)) / 120;
  }

  private ranked(rank: number, sorted: Int32Array): number {
    const { counts } = this;
    let left = rank;
    for (let seconds = 0; counts && seconds < COUNTED; seconds++) {
      left -= counts[seconds] ?? 0;
      if (left < 0) return seconds;
    }
    return sorted[left] ?? Number.NaN;
  }

  private startCounting(): void {
    const { listed } = this;
    this.counts = new Int32Array(COUNTED);
    this.listed = [];
    this.size = 0;
    for (const seconds of listed) this.add(seconds);
  }
}
