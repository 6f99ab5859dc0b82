import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type Options, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { Fault } from '../common/reading';
import { parseTime } from '../common/times';
import { inBatches, peek } from './bytes';
import { type Content, ROWS_PER_BATCH, type Row } from './content';
import { chooseLayout, choosePositions, type Layout, type LayoutHints } from './layout';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header is looked for, past titles and notes. */
const SAMPLE_ROWS = 60;

const dialect = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  // Lets a quoted cell follow ", ". With tabs it would swallow empty cells.
  ltrim: delimiter !== '\t',
  max_record_size: 2 ** 20,
});

const isEmpty = (cells: string[]) => cells.every((cell) => cell.trim() === '');
const isComment = (cells: string[]) => cells[0]?.startsWith('#') === true && isEmpty(cells.slice(1));
const widthOf = (cells: string[]) => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

interface Shape {
  delimiter: string;
  records: string[][];
  headerRow: number;
  /** How many fields the header names. */
  score: number;
  width: number;
}

/** The delimiter and the header row under which most columns are recognised; failing that, the widest table. */
function findShape(head: string, hints: LayoutHints): Shape | undefined {
  const byHeader = new Map([...hints.overrides].filter(([, wanted]) => !/^\d+$/.test(wanted)));
  const shapes = DELIMITERS.flatMap((delimiter) => {
    const records = parseWhole(head, { ...dialect(delimiter), to: SAMPLE_ROWS, skip_records_with_error: true });
    const widths = records.filter((cells) => !isEmpty(cells)).map(widthOf);
    const width = widths.sort((a, b) => a - b)[Math.floor(widths.length / 2)] ?? 0;
    return records.map((cells, headerRow) => {
      // A data row may happen to hold a word such as "station", but not beside a time.
      const isData = cells.some((cell) => /\d[-/.:]\d|\d{9}/.test(cell) && parseTime(cell));
      const isFull = widthOf(cells) > Math.max(1, width / 2);
      return {
        delimiter,
        records,
        headerRow,
        width: isFull ? width : 0,
        score: isFull && !isData ? choosePositions(cells, byHeader).size : 0,
      };
    });
  });
  const claim = ({ score }: Shape) => (score >= 2 ? score : 0);
  return shapes.filter(({ width }) => width > 0).sort((a, b) => claim(b) - claim(a) || b.width - a.width)[0];
}

function layoutOf(
  { records, headerRow }: Shape,
  hints: LayoutHints,
): { layout: Layout; headers: string[] | undefined } {
  const first = records[headerRow] ?? [];
  const below = records.slice(headerRow + 1).filter((cells) => !isEmpty(cells));
  const hasTime = first.some((cell) => /\d[-/.:]\d|\d{9}/.test(cell) && parseTime(cell));
  const isNumbered = [...hints.overrides.values()].some((wanted) => /^\d+$/.test(wanted));
  const isData = hasTime || (isNumbered && first.some((cell) => /^\d+$/.test(cell.trim())));
  if (!isData) return { layout: chooseLayout(first, below, hints), headers: first };
  if (!isNumbered) {
    throw new Error(
      `it has no header row: give the columns' positions, as in --column timestamp=1 --column station=2 --column bicycles=3`,
    );
  }
  return {
    layout: chooseLayout(
      first.map(() => ''),
      below,
      hints,
    ),
    headers: undefined,
  };
}

/** CSV and its kin, with or without a header, under any titles and among any empty rows. */
export async function* readDelimited(text: AsyncIterable<string>, hints: LayoutHints): AsyncGenerator<Content> {
  const { head, isWhole, all } = await peek(text, 256 * 1024);
  const start = head.join('');
  const shape = findShape(
    isWhole ? start : start.slice(0, Math.max(start.lastIndexOf('\n'), start.lastIndexOf('\r'))),
    hints,
  );
  if (!shape)
    throw new Error(`it is neither JSON nor a table; it begins "${start.trim().split('\n')[0]?.slice(0, 40)}"`);
  const { layout, headers } = layoutOf(shape, hints);
  const width = (shape.records[shape.headerRow] ?? []).length;
  const needed = Math.max(...layout.used) + 1;

  const parser = parse(dialect(shape.delimiter));
  pipeline(Readable.from(all), parser).catch(() => {});
  let toSkip = shape.headerRow + (headers ? 1 : 0);
  let nextLine = 1;
  let isRagged = false;
  for await (const records of inBatches<string[]>(parser, ROWS_PER_BATCH)) {
    const rows: Row[] = [];
    // Some writers leave off empty cells at the end of a row. Where none does, a short row has been cut.
    isRagged ||= records.filter((cells) => cells.length > 1 && cells.length < width).length > 1;
    for (const cells of records) {
      const line = nextLine++;
      for (const cell of cells) if (cell.includes('\n')) nextLine += cell.split('\n').length - 1;
      // Files that were joined end to end repeat their header.
      if (toSkip-- > 0 || isEmpty(cells) || isComment(cells) || headers?.every((header, i) => header === cells[i]))
        continue;
      const isMisshapen = cells.length > width ? widthOf(cells) > width : cells.length < needed && !isRagged;
      rows.push({
        line,
        readings: isMisshapen
          ? new Fault(`a row that does not have ${width} cells`, cells.join(shape.delimiter))
          : layout.read(cells),
      });
    }
    yield { kind: 'rows', layout, rows };
  }
}
