import { at } from '@/lib/arrays';
import { emptyColumn, Pool, pickRows, rowNumbers } from '@/lib/table';
import { Fault } from '../../common/reading';
import type { RowBatch } from '../source-table';
import { type Dialect, linesIn } from './cells';
import { rawCellsOf } from './raw-cells';
import { type Scan, scan } from './scan';

const isEmpty = (cells: string[]) => cells.every((cell) => cell.trim() === '');
const widthOf = (cells: string[]) => cells.findLastIndex((cell) => cell.trim() !== '') + 1;
const isComment = (cells: string[]) => cells[0]?.startsWith('#') === true && isEmpty(cells.slice(1));

/** Where a reader stands in a file. */
export interface Place {
  offset: number;
  line: number;
}

/** Makes batches of the records below a header, leaving out those that are no rows of the table. */
export class RowReader {
  /** Whether the last batch stopped at a quote that the bytes do not close. */
  isOpen = false;
  private readonly wanted: boolean[];
  private readonly needed: number;
  private readonly pool = new Pool();
  private isRagged = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly headers: string[],
    positions: readonly number[],
    readonly place: Place,
    private readonly uncoded: readonly number[] = [],
    private readonly clock?: number,
  ) {
    const chosen = new Set(positions);
    this.wanted = headers.map((_, position) => chosen.has(position) && !uncoded.includes(position));
    this.needed = headers.findLastIndex((_, position) => chosen.has(position)) + 1;
  }

  /** Reads on from `place`, and moves it. */
  read(bytes: Buffer, maxRows: number): RowBatch {
    const { place, clock, pool } = this;
    const keepsEdges = this.uncoded.length > 0;
    const scanned = scan(bytes, place.offset, this.dialect, this.wanted, { maxRows, keepsEdges, clock, pool });
    const { rowCount, starts } = scanned;
    const lineOf = lineFinder(bytes, scanned, place.line);
    place.offset = at(starts, rowCount);
    place.line = lineOf(rowCount);
    this.isOpen = scanned.isOpen;

    const { dropped, broken } = this.sift(bytes, scanned, lineOf);
    const kept =
      dropped.size > 0 || scanned.isOpen ? rowNumbers(rowCount).filter((row) => !dropped.has(row)) : undefined;
    const none = emptyColumn(kept?.length ?? rowCount);
    return {
      rowCount: none.codes.length,
      columns: scanned.columns.map((column) => (column && kept ? pickRows(column, kept) : (column ?? none))),
      raw: scanned.edges && rawCellsOf(bytes, this.dialect, scanned.edges, this.headers.length, kept),
      lineOf: kept ? (row) => lineOf(at(kept, row)) : lineOf,
      broken,
      release: () => pool.release(),
    };
  }

  private sift(bytes: Buffer, scanned: Scan, lineOf: (row: number) => number) {
    const { dialect, headers } = this;
    const width = headers.length;
    const doubtful = [...new Set([...scanned.uneven, ...this.withoutData(scanned)])]
      .sort((a, b) => a - b)
      .map((row) => ({ row, cells: dialect.record(bytes, at(scanned.starts, row))?.cells ?? [] }));
    // Some writers leave off empty cells at the end of a row. Where none does, a short row has been cut.
    this.isRagged ||= doubtful.filter(({ cells }) => cells.length > 1 && cells.length < width).length > 1;
    const dropped = new Set<number>();
    const broken: RowBatch['broken'] = [];
    for (const { row, cells } of doubtful) {
      // Files that were joined end to end repeat their header.
      if (isEmpty(cells) || isComment(cells) || headers.every((header, i) => header === cells[i])) {
        dropped.add(row);
      } else if (cells.length > width ? widthOf(cells) > width : cells.length < this.needed && !this.isRagged) {
        dropped.add(row);
        const fault = new Fault(`a row that does not have ${width} cells`, cells.join(dialect.separator));
        broken.push({ line: lineOf(row), fault });
      }
    }
    return { dropped, broken };
  }

  /** The rows whose wanted cells are all blank, a header or a comment. In a tidy file the values alone show that none is. */
  private withoutData({ rowCount, columns }: Scan): Int32Array {
    const tests = [];
    for (const [position, column] of columns.entries()) {
      if (!column) continue;
      const isOdd = column.values.map(
        (value = '') => value === this.headers[position] || value.startsWith('#') || value.trim() === '',
      );
      if (!isOdd.includes(true, 1)) return new Int32Array(0);
      tests.push((row: number) => isOdd[column.codes[row] ?? 0]);
    }
    return tests.reduce((rows, test) => rows.filter(test), rowNumbers(rowCount));
  }
}

function lineFinder(bytes: Buffer, { rowCount, starts, hasBreaks }: Scan, first: number): (row: number) => number {
  if (!hasBreaks) return (row) => first + row;
  const lines = [first];
  for (let row = 0; row < rowCount; row++)
    lines.push(at(lines, row) + linesIn(bytes, at(starts, row), at(starts, row + 1)));
  return (row) => at(lines, row);
}
