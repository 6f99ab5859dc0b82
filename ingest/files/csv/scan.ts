import { Pool, scratch, type TableColumn } from '@/lib/table';
import { afterBreak, CR, type Dialect, ENDS, LF, OPENS } from './cells';
import { isSameBytes, Repeats } from './repeats';

/** Records as coded columns. */
export interface Scan {
  rowCount: number;
  /** Where each record starts, and last where the unread bytes do. */
  starts: Int32Array;
  /** The rows that have more or fewer cells than the table has columns. */
  uneven: number[];
  /** By position; undefined where it was not wanted. */
  columns: (TableColumn<string> | undefined)[];
  /** If they were asked for: where each record's cells start, as `rawCellsOf` takes them. */
  edges: Int32Array | undefined;
  /** Whether some cell holds a line break. */
  hasBreaks: boolean;
  /** Whether the unread bytes begin with a record whose quote is not closed. Its first cells may be among the values. */
  isOpen: boolean;
}

/** These two bound a scan's memory, whatever the table's width and however seldom its values repeat. */
const MAX_CELLS = 2 ** 21;
const MAX_VALUES = 2 ** 17;

/** An entry is one distinct value of one column, as these numbers in a row. The bundler inlines an enum's. */
enum Entry {
  Hash,
  Column,
  Start,
  Length,
  Code,
  /** The entry that came below it in its column last time. */
  Follower,
  Size,
}

/** A cell this short is told from all others by its hash and length alone, and is cheaper to look up than to guess. */
const SHORT = 3;

const [entriesFor, slotsFor] = [scratch(), scratch()];

export interface ScanOptions {
  maxRows: number;
  keepsEdges?: boolean;
  /** The column that seems to hold the snapshots' times. It bears only on speed. */
  clock?: number;
  pool?: Pool;
}

/**
 * Codes the records from `start` on, with no string made for a value that has been seen. A long cell is first guessed
 * to be what followed the cell above it last time, which is right for a snapshot's time and for stations in their
 * usual order; otherwise its bytes are hashed. Records that only repeat the last snapshot's are left to `Repeats`.
 */
export function scan(
  bytes: Buffer,
  start: number,
  dialect: Dialect,
  wanted: readonly boolean[],
  { maxRows, keepsEdges, clock = -1, pool = new Pool() }: ScanOptions,
): Scan {
  const { delimiter, kinds } = dialect;
  const size = bytes.length;
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  const width = wanted.length;
  const wantedCount = Math.max(1, keepsEdges ? 2 * width : wanted.filter(Boolean).length);
  const capacity = Math.min(maxRows, Math.ceil(MAX_CELLS / wantedCount), Math.ceil((size - start) / width));
  let taken = 0;
  const offsets = Int32Array.from(wanted, (isWanted) => (isWanted ? capacity * taken++ : -1));
  const memory = pool.lend(capacity * (taken + 1) + 1);
  const [codes, starts] = [memory.subarray(0, capacity * taken), memory.subarray(capacity * taken)];
  const repeats = wanted[clock] && !keepsEdges ? new Repeats(view, codes, starts, offsets, clock) : undefined;
  const edges = keepsEdges ? new Int32Array(capacity * (width + 1)) : undefined;
  const maxEntries = Math.min(MAX_VALUES, size - start) + width + 1;
  const entries = entriesFor(maxEntries * Entry.Size);
  const shift = Math.clz32(maxEntries);
  const slots = slotsFor(2 ** (32 - shift));
  const mask = slots.length - 1;
  const above = new Int32Array(width);
  const valueCounts = new Int32Array(width);
  const uneven: number[] = [];
  let entriesEnd: number = Entry.Size;
  let hasBreaks = false;
  let isOpen = false;
  let row = 0;
  let at = start;

  records: for (; row < capacity && at < size && entriesEnd <= MAX_VALUES * Entry.Size; row++) {
    starts[row] = at;
    let column = 0;
    let clockStart = 0;
    let clockEnd = 0;
    for (; ; column++, at++) {
      const from = at;
      if (edges && column <= width) edges[row * (width + 1) + column] = at;
      const offset = column < width ? (offsets[column] ?? -1) : -1;
      const last = offset < 0 ? 0 : (above[column] ?? 0);
      let entry = entries[last + Entry.Follower] ?? 0;
      let length = entries[entry + Entry.Length] ?? 0;
      if (
        entry !== 0 &&
        at + length < size &&
        kinds[bytes[at + length] ?? LF] === ENDS &&
        isSameBytes(view, at, entries[entry + Entry.Start] ?? 0, length)
      ) {
        at += length;
      } else {
        let hash = 0;
        let byte = bytes[at] ?? LF;
        if (kinds[byte] === OPENS) {
          const end = dialect.cellEnd(bytes, at);
          if (end < 0) {
            isOpen = true;
            at = starts[row] ?? 0;
            break records;
          }
          for (; at < end; byte = bytes[++at] ?? LF) {
            hash = (Math.imul(hash, 257) + byte) | 0;
            if (byte === LF) hasBreaks = true;
          }
        } else {
          for (; kinds[byte] !== ENDS; byte = bytes[++at] ?? LF) hash = (Math.imul(hash, 257) + byte) | 0;
        }
        if (offset >= 0) {
          length = at - from;
          let slot = Math.imul(hash + Math.imul(column, 0x1f3d5b79), 0x9e3779b1) >>> shift;
          for (entry = slots[slot] ?? 0; entry !== 0; entry = slots[slot] ?? 0) {
            if (
              entries[entry + Entry.Hash] === hash &&
              entries[entry + Entry.Column] === column &&
              entries[entry + Entry.Length] === length &&
              (length <= SHORT || isSameBytes(view, from, entries[entry + Entry.Start] ?? 0, length))
            )
              break;
            slot = (slot + 1) & mask;
          }
          if (entry === 0) {
            entry = entriesEnd;
            entriesEnd += Entry.Size;
            slots[slot] = entry;
            valueCounts[column] = (valueCounts[column] ?? 0) + 1;
            entries[entry + Entry.Hash] = hash;
            entries[entry + Entry.Column] = column;
            entries[entry + Entry.Start] = from;
            entries[entry + Entry.Length] = length;
            entries[entry + Entry.Code] = valueCounts[column] ?? 0;
          }
          if (length > SHORT && last !== 0) entries[last + Entry.Follower] = entry;
        }
      }
      if (offset >= 0) {
        codes[offset + row] = entries[entry + Entry.Code] ?? 0;
        above[column] = entry;
      }
      if (column === clock) {
        clockStart = from;
        clockEnd = at;
      }
      if (bytes[at] !== delimiter) break;
    }
    if (edges && column < width) edges[row * (width + 1) + column + 1] = at + 1;
    at = bytes[at] === CR ? afterBreak(bytes, at) : at + 1;
    if (column !== width - 1) {
      uneven.push(row);
      for (const offset of offsets.subarray(column + 1)) if (offset >= 0) codes[offset + row] = 0;
    } else if (repeats) {
      starts[row + 1] = at;
      row = repeats.takeAfter(row, clockStart, clockEnd);
      at = starts[row + 1] ?? 0;
    }
  }
  starts[row] = at;

  const columns = Array.from(offsets, (offset): TableColumn<string> | undefined =>
    offset < 0 ? undefined : { values: [undefined], codes: codes.subarray(offset, offset + row) },
  );
  addValues(columns, entries.subarray(0, entriesEnd), bytes, dialect);
  return { rowCount: row, starts: starts.subarray(0, row + 1), uneven, columns, edges, hasBreaks, isOpen };
}

function addValues(columns: Scan['columns'], entries: Int32Array, bytes: Buffer, dialect: Dialect): void {
  for (let entry = Entry.Size; entry < entries.length; entry += Entry.Size) {
    const start = entries[entry + Entry.Start] ?? 0;
    const text = dialect.text(bytes, start, start + (entries[entry + Entry.Length] ?? 0));
    columns[entries[entry + Entry.Column] ?? 0]?.values.push(text);
  }
}
