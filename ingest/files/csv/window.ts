import type { Bytes } from '../bytes';
import { CR, LF } from './cells';

/** No real row comes near this. It is what a file with a stray quote, or with no line breaks, would make us hold. */
const MAX_UNREAD_BYTES = 8 * 2 ** 20;

/** A stream's unread bytes, some whole lines at a time. */
export class LineWindow {
  /** Ends in a line break. It is overwritten by the next `advance`. */
  lines: Buffer = Buffer.alloc(0);
  /** Whether nothing follows `lines`. */
  isLast = false;
  /** Why the stream ended early. The lines before that are still given. */
  failure: { error: unknown } | undefined;
  private buffer: Buffer = Buffer.alloc(0);
  private length = 0;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(bytes: Bytes) {
    this.chunks = bytes[Symbol.asyncIterator]();
  }

  /** Drops the first `used` bytes, and reads at least `size` more. */
  async advance(used: number, size: number): Promise<void> {
    if (this.length - used > MAX_UNREAD_BYTES)
      throw new Error('it has a row of many megabytes; is there a quote that is never closed?');
    this.buffer.copyWithin(0, used, this.length);
    this.length -= used;
    for (const goal = this.length + size; this.length < goal && !this.isLast; ) {
      const next = await this.chunks.next().catch((error) => {
        this.failure = { error };
      });
      if (next && !next.done) this.append(next.value);
      else this.isLast = true;
    }
    const isWhole = this.isLast && !this.failure;
    if (isWhole && this.length > 0 && this.buffer[this.length - 1] !== LF) this.append(Buffer.of(LF));
    let end = this.length;
    // A CR at the very end may be half of a line break.
    while (end > 0 && this.buffer[end - 1] !== LF && (this.buffer[end - 1] !== CR || end === this.length)) end--;
    this.lines = this.buffer.subarray(0, end);
  }

  private append(chunk: Buffer): void {
    const length = this.length + chunk.length;
    if (length > this.buffer.length) {
      const grown = Buffer.allocUnsafeSlow(2 * length);
      this.buffer.copy(grown, 0, 0, this.length);
      this.buffer = grown;
    }
    chunk.copy(this.buffer, this.length);
    this.length = length;
  }
}
