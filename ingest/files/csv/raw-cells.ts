import type { RawCells } from '../source-table';
import type { Dialect } from './cells';

/** `edges` has, for each record, where each of its `width` cells starts, and then one past where the last ends. */
export function rawCellsOf(
  bytes: Buffer,
  dialect: Dialect,
  edges: Int32Array,
  width: number,
  kept: Int32Array | undefined,
): RawCells {
  const edge = (row: number, position: number) => edges[(kept ? (kept[row] ?? 0) : row) * (width + 1) + position] ?? 0;
  const startOf = edge;
  // A short record has no edges for its last cells.
  const endOf = (row: number, position: number) => Math.max(edge(row, position), edge(row, position + 1) - 1);
  return {
    bytes,
    startOf,
    endOf,
    textOf(row, position) {
      const [start, end] = [startOf(row, position), endOf(row, position)];
      return end > start ? dialect.text(bytes, start, end) : '';
    },
  };
}
