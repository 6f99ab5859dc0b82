import { looseNumber } from '../../common/reading';
import { isTimeOfDay, timeShape } from '../../common/times';
import { type ColumnField, meaningOf } from './column-names';

export interface HeaderRow {
  /** Which of the records is the header; or, if `isData`, the first row of a table that has none. */
  row: number;
  isData: boolean;
  /** How many fields it names, if at least two. The delimiter with the highest score is the file's, then the widest. */
  score: number;
  /** The usual number of cells. */
  width: number;
}

const widthOf = (cells: readonly string[]) => cells.findLastIndex((cell) => cell.trim() !== '') + 1;
const isTime = (cell: string) => timeShape(cell) !== undefined || isTimeOfDay(cell);
const isNumber = (cell: string) => !Number.isNaN(looseNumber(cell));

/** Whether a row holds values. A header has none, unless it heads a wide table: then it has times or stations' numbers. */
function holdsValues(cells: readonly string[], next: readonly string[] | undefined): boolean {
  const times = cells.filter(isTime).length;
  const timesBelow = next?.filter(isTime).length ?? times;
  if (times > 0) return !(times >= 2 && timesBelow < times / 2);
  return timesBelow === 0 && cells.some((cell, i) => isNumber(cell) && isNumber(next?.[i] ?? cell));
}

/** Finds the header among a file's first records, past any titles and notes. Undefined if they are no table. */
export function findHeader(
  records: readonly (readonly string[])[],
  overrides: ReadonlyMap<ColumnField, string>,
): HeaderRow | undefined {
  const widths = records.map(widthOf).filter((each) => each > 0);
  const width = widths.sort((a, b) => a - b)[Math.floor(widths.length / 2)] ?? 0;
  const full = records.flatMap((cells, row) => (widthOf(cells) > Math.max(1, width / 2) ? { cells, row } : []));
  const wanted = new Set([...overrides.values()].filter((header) => /\D/.test(header)));
  let best: HeaderRow | undefined;
  for (const [i, { cells, row }] of full.entries()) {
    const named = new Set(cells.flatMap((cell) => (wanted.has(cell.trim()) ? cell : (meaningOf(cell)?.field ?? []))));
    const isData = holdsValues(cells, full[i + 1]?.cells) && (named.size < 3 || cells.some(isTime));
    const score = !isData && named.size >= 2 ? named.size : 0;
    // A header stands right above the first values; what is higher up is a title, unless it names more fields.
    const isBetter = !best || (!isData && score >= best.score && (score > best.score || widthOf(cells) >= width));
    if (isBetter && !(best?.isData && score < 2)) best = { row, isData, score, width };
    if (isData && best && (best.score > 0 || i > 10 || !best.isData) && widthOf(cells) >= width) break;
  }
  return best;
}
