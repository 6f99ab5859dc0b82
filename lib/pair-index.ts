/** Numbers each distinct pair of 32-bit integers, from 0 in the order of arrival. A `Map` is several times slower and larger. */
export class PairIndex {
  size = 0;
  /** Pair `i` is at `2 * i` and the place after it. */
  private pairs = new Int32Array(64);
  /** One more than a pair's number, or 0. At most half are taken. */
  private slots = new Int32Array(64);

  /** The pair's number. It equals the size before the call if the pair is new. */
  add(first: number, second: number): number {
    const slot = this.slotOf(first, second);
    const held = this.slots[slot] ?? 0;
    if (held > 0) return held - 1;
    const number = this.size++;
    this.pairs[2 * number] = first;
    this.pairs[2 * number + 1] = second;
    this.slots[slot] = number + 1;
    if (2 * this.size === this.pairs.length) this.grow();
    return number;
  }

  firstOf(number: number): number {
    return this.pairs[2 * number] ?? 0;
  }

  secondOf(number: number): number {
    return this.pairs[2 * number + 1] ?? 0;
  }

  /** -1 if the pair was never added. */
  find(first: number, second: number): number {
    return (this.slots[this.slotOf(first, second)] ?? 0) - 1;
  }

  private slotOf(first: number, second: number): number {
    const { pairs, slots } = this;
    const mask = slots.length - 1;
    for (let slot = mix(mix(0, first), second) & mask; ; slot = (slot + 1) & mask) {
      const held = slots[slot] ?? 0;
      if (held === 0 || (pairs[2 * held - 2] === first && pairs[2 * held - 1] === second)) return slot;
    }
  }

  private grow(): void {
    const pairs = new Int32Array(this.pairs.length * 2);
    pairs.set(this.pairs);
    this.pairs = pairs;
    this.slots = new Int32Array(pairs.length);
    for (let number = 0; number < this.size; number++)
      this.slots[this.slotOf(this.firstOf(number), this.secondOf(number))] = number + 1;
  }
}

/** Folds an integer into a 32-bit hash. Stored ids are made with it, so it must never change. */
export function mix(hash: number, value: number): number {
  let mixed = Math.imul(hash ^ value, 0x85ebca6b) + 0x9e3779b9;
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}
