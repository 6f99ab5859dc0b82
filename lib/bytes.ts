import { corruptData } from './errors';

/** Writes whole numbers as varints: seven bits a byte, low bits first. Signed ones are zigzagged. */
export class ByteWriter {
  private buffer = Buffer.allocUnsafe(1024);
  private length = 0;

  unsigned(value: number): void {
    if (this.length + 8 > this.buffer.length) this.reserve(8);
    let rest = value;
    // Division, as shifts would cut the number to 32 bits.
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = (rest % 128) + 128;
    this.buffer[this.length++] = rest;
  }

  signed(value: number): void {
    this.unsigned(value < 0 ? -value * 2 - 1 : value * 2);
  }

  /** A count, then the signed gap before each of these numbers, none of them negative. Writing a segment is mostly this loop. */
  smallGaps(values: Int32Array): void {
    this.unsigned(values.length);
    this.reserve(5 * values.length);
    const { buffer } = this;
    let { length } = this;
    for (let i = 0, previous = 0; i < values.length; i++) {
      const gap = (values[i] ?? 0) - previous;
      previous += gap;
      let zigzag = (gap << 1) ^ (gap >> 31);
      for (; (zigzag & ~127) !== 0; zigzag >>>= 7) buffer[length++] = zigzag | 128;
      buffer[length++] = zigzag;
    }
    this.length = length;
  }

  double(value: number): void {
    this.reserve(8);
    this.length = this.buffer.writeDoubleLE(value, this.length);
  }

  text(value: string): void {
    const size = Buffer.byteLength(value);
    this.unsigned(size);
    this.reserve(size);
    this.length += this.buffer.write(value, this.length);
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(size: number): void {
    if (this.length + size > this.buffer.length) this.buffer = Buffer.concat([this.finish()], (this.length + size) * 2);
  }
}

export class ByteReader {
  private position = 0;

  constructor(private readonly buffer: Buffer) {}

  unsigned(): number {
    const first = this.buffer[this.position] ?? 128;
    if (first < 128) {
      this.position++;
      return first;
    }
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.buffer[this.skip(1)] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
  }

  double(): number {
    return this.buffer.readDoubleLE(this.skip(8));
  }

  text(): string {
    return this.bytes(this.unsigned()).toString();
  }

  /** The next bytes, not copied. */
  bytes(size: number): Buffer {
    return this.buffer.subarray(this.skip(size), this.position);
  }

  /** A count, then that many signed gaps between numbers that fit 32 bits. Opening a segment is mostly this loop. */
  smallGaps(): Int32Array {
    const count = this.unsigned();
    const { buffer } = this;
    if (count > buffer.length) throw corruptData('the data ends early');
    const values = new Int32Array(count);
    let { position } = this;
    let value = 0;
    for (let i = 0; i < count; i++) {
      let byte = buffer[position++] ?? 0;
      let zigzag = byte & 127;
      for (let shift = 7; byte > 127; shift += 7) {
        byte = buffer[position++] ?? 0;
        zigzag |= (byte & 127) << shift;
      }
      value += (zigzag >>> 1) ^ -(zigzag & 1);
      values[i] = value;
    }
    this.skip(position - this.position);
    return values;
  }

  /** A count, then that many items. */
  list<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let left = this.unsigned(); left > 0; left--) items.push(readItem());
    return items;
  }

  private skip(size: number): number {
    const start = this.position;
    this.position += size;
    if (this.position > this.buffer.length) throw corruptData('the data ends early');
    return start;
  }
}
