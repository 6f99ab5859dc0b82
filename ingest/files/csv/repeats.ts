import { scratch } from '@/lib/table';
import { CR } from './cells';

export function isSameBytes(view: DataView, a: number, b: number, length: number): boolean {
  if (length < 4) {
    for (let i = 0; i < length; i++) if (view.getUint8(a + i) !== view.getUint8(b + i)) return false;
    return true;
  }
  for (let i = length - 4; i > 0; i -= 4) if (view.getInt32(a + i, true) !== view.getInt32(b + i, true)) return false;
  return view.getInt32(a, true) === view.getInt32(b, true);
}

const [headsFor, tailsFor] = [scratch(), scratch()];

/**
 * In snapshots, most records are their station's last but for the time. Such a record is known by its bytes alone:
 * those around the time are its model's, one snapshot earlier, and the time's are those of the record above. Equal
 * bytes are equal cells, so its codes are copied and it is never cut up. A wrong choice of model costs only time.
 */
export class Repeats {
  /** By row: how many bytes lie before its time, and after it. No row with 0 after it is a model. */
  private readonly heads: Int32Array;
  private readonly tails: Int32Array;
  private readonly size: number;
  private readonly clockOffset: number;
  private readonly otherOffsets: Int32Array;
  private snapshotStart = 0;
  /** How many rows the last snapshot had. */
  private lag = 0;

  /** A column's codes begin at its entry in `offsets`, which is -1 if it is not wanted. */
  constructor(
    private readonly view: DataView,
    private readonly codes: Int32Array,
    private readonly starts: Int32Array,
    offsets: Int32Array,
    clock: number,
  ) {
    this.heads = headsFor(starts.length - 1);
    this.tails = tailsFor(starts.length - 1);
    this.size = view.byteLength;
    this.clockOffset = offsets[clock] ?? 0;
    this.otherOffsets = offsets.filter((offset, column) => offset >= 0 && column !== clock);
  }

  /** Takes the repeats that follow a whole record, whose time lies from `timeStart` to `timeEnd`. Returns the last row. */
  takeAfter(row: number, timeStart: number, timeEnd: number): number {
    const { view, codes, starts, clockOffset, otherOffsets } = this;
    const next = starts[row + 1] ?? 0;
    this.heads[row] = timeStart - (starts[row] ?? 0);
    // A lone CR could be matched by the first half of a CR LF.
    this.tails[row] = view.getUint8(next - 1) === CR ? 0 : next - timeEnd;
    const time = codes[clockOffset + row] ?? 0;
    if (time !== codes[clockOffset + this.snapshotStart]) {
      this.lag = row - this.snapshotStart;
      this.snapshotStart = row;
    }
    const { lag } = this;
    const end = this.match(row + 1, lag, timeStart, timeEnd - timeStart);
    for (let i = row + 1; i < end; i++) codes[clockOffset + i] = time;
    for (let column = 0; column < otherOffsets.length; column++) {
      const offset = otherOffsets[column] ?? 0;
      for (let i = offset + row + 1; i < offset + end; i++) codes[i] = codes[i - lag] ?? 0;
    }
    return end - 1;
  }

  /** The first row from `first` on that is no repeat. */
  private match(first: number, lag: number, timeStart: number, timeLength: number): number {
    const { view, starts, heads, tails, size } = this;
    let row = first;
    for (let at = starts[row] ?? 0; row < tails.length; row++) {
      const head = heads[row - lag] ?? 0;
      const tail = tails[row - lag] ?? 0;
      const next = at + head + timeLength + tail;
      if (
        tail === 0 ||
        next > size ||
        !isSameBytes(view, next - tail, (starts[row - lag + 1] ?? 0) - tail, tail) ||
        !isSameBytes(view, at + head, timeStart, timeLength) ||
        !isSameBytes(view, at, starts[row - lag] ?? 0, head)
      )
        break;
      heads[row] = head;
      tails[row] = tail;
      starts[row + 1] = next;
      at = next;
    }
    return row;
  }
}
