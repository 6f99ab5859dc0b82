const damaged = () => new Error('one of its pages is damaged');

/** Fills `from` to `to` with the numbers that lie packed from `bit` on, each plus `shift`. Returns the highest. */
function unpack(view: DataView, bit: number, width: number, shift: number, into: Int32Array, from: number, to: number) {
  // One read holds 25 whole bits, and no dictionary nears the 33 million values that would need more.
  const mask = (1 << Math.min(width, 25)) - 1;
  let highest = 0;
  for (let i = from, at = bit; i < to; i++, at += width) {
    const number = ((view.getInt32(at >>> 3, true) >>> (at & 7)) & mask) + shift;
    if (number > highest) highest = number;
    into[i] = number;
  }
  return highest;
}

/** Decodes Parquet's mix of runs and packed bits, a part at a time. hyparquet's decoder was a fifth of an import. */
export class HybridReader {
  private readonly view: DataView;
  private readonly size: number;
  /** Where the next run's header is. */
  private next = 0;
  /** Of the run in hand: how many numbers are left, and where they are packed or which one is repeated. */
  private left = 0;
  private isPacked = false;
  private bit = 0;
  private repeated = 0;

  /** `shift` is added to each number, and none may then be above `highest`. */
  constructor(
    bytes: Uint8Array,
    private readonly width: number,
    private readonly shift: number,
    private readonly highest: number,
  ) {
    if (width > 32) throw damaged();
    this.size = bytes.length;
    // Numbers are read four bytes at a time, the last ones too.
    this.view = new DataView(new ArrayBuffer(bytes.length + 4));
    new Uint8Array(this.view.buffer).set(bytes);
    if (width === 0) this.left = 2 ** 30;
  }

  read(into: Int32Array): Int32Array {
    const { view, width, shift, highest, size } = this;
    for (let done = 0; done < into.length; ) {
      if (this.left === 0) this.beginRun();
      const count = Math.min(this.left, into.length - done);
      if (this.isPacked) {
        const { bit } = this;
        this.bit += count * width;
        if (this.bit > 8 * size || unpack(view, bit, width, shift, into, done, done + count) > highest) throw damaged();
      } else {
        if (this.repeated + shift > highest) throw damaged();
        into.fill(this.repeated + shift, done, done + count);
      }
      this.left -= count;
      done += count;
    }
    return into;
  }

  private beginRun(): void {
    const { view, width, size } = this;
    let header = 0;
    for (let bit = 0, byte = 128; byte > 127; bit += 7) {
      if (this.next >= size || bit > 28) throw damaged();
      byte = view.getUint8(this.next++);
      header |= (byte & 127) << bit;
    }
    if (header < 0) throw damaged();
    this.isPacked = (header & 1) === 1;
    this.left = (header >> 1) * (this.isPacked ? 8 : 1);
    if (this.isPacked) {
      this.bit = 8 * this.next;
      this.next += (header >> 1) * width;
    } else {
      const length = (width + 7) >> 3;
      this.repeated = (view.getUint32(this.next, true) & (-1 >>> (32 - 8 * length))) >>> 0;
      this.next += length;
      if (this.next > size) throw damaged();
    }
  }
}
