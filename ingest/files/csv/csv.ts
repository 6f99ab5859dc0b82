import { parseTime } from '../../common/times';
import type { Bytes } from '../bytes';
import { choosePositions, type LayoutHints } from '../layout';
import { type RowBatch, SAMPLE_ROWS, type SourceTable } from '../source-table';
import { Dialect, linesIn } from './cells';
import { isEmpty, type Place, RowReader, widthOf } from './rows';
import { LineWindow } from './window';

const DIALECTS = [',', ';', '\t', '|'].map((separator) => new Dialect(separator));
/** How far down the header is looked for, past titles and notes. */
const HEAD_ROWS = 60;
const SAMPLE_BYTES = 2 ** 20;
/** A batch's values are each converted once, so it should hold many snapshots even of a large city. */
const BATCH_BYTES = 3 * 2 ** 20;
const BATCH_ROWS = 2 ** 17;

interface Shape {
  dialect: Dialect;
  headers: string[];
  /** Where the rows begin. */
  body: Place;
  /** How many fields the header names. */
  score: number;
  width: number;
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
function findShape(bytes: Buffer, { overrides }: Pick<LayoutHints, 'overrides'>): Shape | undefined {
  const byHeader = new Map([...overrides].filter(([, wanted]) => !/^\d+$/.test(wanted)));
  const isNumbered = byHeader.size < overrides.size;
  const shapes = DIALECTS.flatMap((dialect) => {
    const records = firstRecords(bytes, dialect);
    const widths = records.filter(({ cells }) => !isEmpty(cells)).map(({ cells }) => widthOf(cells));
    const width = widths.sort((a, b) => a - b)[Math.floor(widths.length / 2)] ?? 0;
    return records
      .filter(({ cells }) => widthOf(cells) > Math.max(1, width / 2))
      .map(({ cells, start, end }) => {
        // A data row may happen to hold a word such as "station", but not beside a time.
        const hasTime = cells.some((cell) => /\d[-/.:]\d|\d{9}/.test(cell) && parseTime(cell));
        const isData = hasTime || (isNumbered && cells.some((cell) => /^\d+$/.test(cell.trim())));
        return {
          dialect,
          headers: isData ? cells.map(() => '') : cells,
          body: isData ? start : end,
          width,
          score: hasTime ? 0 : choosePositions(cells, byHeader).size,
        };
      });
  });
  const claim = ({ score }: Shape) => (score >= 2 ? score : 0);
  return shapes.sort((a, b) => claim(b) - claim(a) || b.width - a.width)[0];
}

/** CSV and its kin in UTF-8, with or without a header, under any titles and among any empty rows. */
export async function readCsv(
  entry: SourceTable['entry'],
  bytes: Bytes,
  hints: Pick<LayoutHints, 'overrides'>,
): Promise<SourceTable> {
  const window = new LineWindow(bytes);
  await window.advance(0, SAMPLE_BYTES);
  const shape = findShape(window.lines, hints);
  if (!shape) {
    if (window.failure) throw window.failure.error;
    const [start] = window.lines.toString('utf8', 0, 1024).trim().split('\n');
    throw new Error(`it is neither JSON nor a table; it begins "${start?.slice(0, 40)}"`);
  }
  const { dialect, headers, body } = shape;
  const sample = new RowReader(dialect, headers, [...headers.keys()], { ...body }).read(window.lines, SAMPLE_ROWS);

  async function* batches(wanted: readonly number[]): AsyncGenerator<RowBatch> {
    const reader = new RowReader(dialect, headers, wanted, { ...body });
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
