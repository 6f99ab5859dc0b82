import { valueAt } from '@/lib/table';
import { timeShape } from '../../common/times';
import type { Bytes } from '../bytes';
import { BY_WORDS, meaningOf } from '../roles/column-names';
import type { SourceTable } from '../source-table';
import { hasCounts, recordsIn } from './records';
import { WHOLE_LIMIT } from './values';

// Scrapers often keep each reply whole, beside its time. These turn such files into JSON Lines, in which the reply's
// records inherit what stood beside it.

function holdsRecords(cell: unknown): boolean {
  if (typeof cell !== 'string' || !/^\s*[[{]/.test(cell)) return false;
  try {
    const [first] = recordsIn(JSON.parse(cell));
    return first !== undefined && hasCounts(first);
  } catch {
    return false;
  }
}

/** The column that holds JSON with counts, in a table that has no bikes of its own. */
export function jsonColumnOf({ headers, sample }: SourceTable): number | undefined {
  const countsBikes = (header: string) => {
    const meaning = meaningOf(header);
    return meaning?.field === 'bicycles' && meaning.rank < BY_WORDS;
  };
  const position = sample.columns.findIndex(({ values }) => values.slice(0, 4).some(holdsRecords));
  return position < 0 || headers.some((header, i) => i !== position && countsBikes(header)) ? undefined : position;
}

export async function* cellsAsJson(table: SourceTable, position: number): AsyncGenerator<Buffer> {
  const names = table.headers.map((header, i) => JSON.stringify(header || `column ${i + 1}`));
  const plain = (_: string, value: unknown) => (typeof value === 'bigint' ? String(value) : (value ?? null));
  for await (const { rowCount, columns, broken } of table.batches([...names.keys()])) {
    for (let row = 0; row < rowCount; row++) {
      const fields = columns.map((column, i) => {
        const cell = valueAt(column, row);
        return `${names[i]}:${i === position ? String(cell).replace(/[\r\n]/g, ' ') : JSON.stringify(cell, plain)}`;
      });
      yield Buffer.from(`{${fields.join(',')}}\n`);
    }
    for (const { fault } of broken) yield Buffer.from(`${fault}\n`);
  }
}

const TIME_THEN_JSON = /^([\d][\w :.+/-]{8,40}?)[\t ,;|]+(?=[[{]\s*["{[])/;

/** Whether a file's lines are each a time and then JSON, as a shell script logs them. */
export const isTimedLog = (start: string) => timeShape(TIME_THEN_JSON.exec(start)?.[1]) === 'moment';

export async function* logAsJson(bytes: Bytes): AsyncGenerator<Buffer> {
  const wrap = (line: string) => {
    const [prefix, time] = TIME_THEN_JSON.exec(line) ?? [];
    return prefix ? `{"polled_at":"${time}","reply":${line.slice(prefix.length).trimEnd()}}\n` : `${line}\n`;
  };
  let rest = '';
  for await (const chunk of bytes) {
    // Latin-1 hands every byte on as it came.
    const lines = (rest + chunk.toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > WHOLE_LIMIT) throw new Error('it has a line of many megabytes');
    yield Buffer.from(lines.map(wrap).join(''), 'latin1');
  }
  yield Buffer.from(wrap(rest), 'latin1');
}
