import { at } from '@/lib/arrays';
import type { Bytes } from '../bytes';
import { findHeader } from '../roles/header-row';
import { type RowBatch, SAMPLE_ROWS, type SourceTable } from '../source-table';
import { Dialect, linesIn } from './cells';
import { type Place, RowReader } from './rows';
import { LineWindow } from './window';

const DIALECTS = [',', ';', '\t', '|'].map((separator) => new Dialect(separator));
/** How far down the header is looked for, past titles and notes. */
const HEAD_ROWS = 60;
const SAMPLE_BYTES = 2 ** 20;
/** A batch's values are each converted once, so it should hold many snapshots even of a large city. */
const BATCH_BYTES = 3 * 2 ** 20;
const BATCH_ROWS = 2 ** 17;

type Overrides = Parameters<typeof findHeader>[1];

interface Shape {
  dialect: Dialect;
  headers: string[];
  /** Where the rows begin. */
  body: Place;
}

function firstRecords(bytes: Buffer, dialect: Dialect) {
  const records: { cells: string[]; start: Place; end: Place }[] = [];
  for (let start = { offset: 0, line: 1 }; records.length < HEAD_ROWS && start.offset < bytes.length; ) {
    const record = dialect.record(bytes, start.offset);
    if (!record) break;
    const end = { offset: record.next, line: start.line + linesIn(bytes, start.offset, record.next) };
    records.push({ cells: record.cells, start, end });
    start = end;
  }
  return records;
}

/** The delimiter and the header row under which most columns are recognised; failing that, the widest table. */
function findShape(bytes: Buffer, overrides: Overrides): Shape | undefined {
  const shapes = DIALECTS.flatMap((dialect) => {
    const records = firstRecords(bytes, dialect);
    const header = findHeader(
      records.map(({ cells }) => cells),
      overrides,
    );
    if (!header) return [];
    const { cells, start, end } = at(records, header.row);
    return {
      ...header,
      dialect,
      headers: header.isData ? cells.map(() => '') : cells,
      body: header.isData ? start : end,
    };
  });
  return shapes.sort((a, b) => b.score - a.score || b.width - a.width)[0];
}

/** The column that tells one snapshot from the next: of those that change and seldom go back, the one that changes most. */
function clockOf({ columns, rowCount }: RowBatch, wanted: readonly number[]): number | undefined {
  const steady = wanted.flatMap((position) => {
    const { values, codes } = at(columns, position);
    let changes = 0;
    for (let row = 1; row < rowCount; row++) if (codes[row] !== codes[row - 1]) changes++;
    return changes < Math.min(2 * values.length, rowCount / 4) ? { position, changes } : [];
  });
  return steady.sort((a, b) => b.changes - a.changes)[0]?.position;
}

/** CSV and its kin in UTF-8, with or without a header, under any titles and among any empty rows. */
export async function readCsv(entry: SourceTable['entry'], bytes: Bytes, overrides: Overrides): Promise<SourceTable> {
  const window = new LineWindow(bytes);
  await window.advance(0, SAMPLE_BYTES);
  const shape = findShape(window.lines, overrides);
  if (!shape) {
    if (window.failure) throw window.failure.error;
    const [start] = window.lines.toString('utf8', 0, 1024).trim().split('\n');
    throw new Error(`it is neither JSON nor a table; it begins "${start?.slice(0, 40)}"`);
  }
  const { dialect, headers, body } = shape;
  const sample = new RowReader(dialect, headers, [...headers.keys()], { ...body }).read(window.lines, SAMPLE_ROWS);

  async function* batches(wanted: readonly number[], uncoded?: readonly number[]): AsyncGenerator<RowBatch> {
    const reader = new RowReader(dialect, headers, wanted, { ...body }, uncoded, clockOf(sample, wanted));
    const { place } = reader;
    for (;;) {
      while (place.offset < window.lines.length) {
        yield reader.read(window.lines, BATCH_ROWS);
        if (reader.isOpen) break;
      }
      if (window.isLast) break;
      await window.advance(place.offset, BATCH_BYTES);
      place.offset = 0;
    }
    if (window.failure) throw window.failure.error;
    if (reader.isOpen) throw new Error(`a quote in the row at line ${place.line} is never closed`);
  }

  return { entry, headers, sample, isGuarded: true, batches };
}
