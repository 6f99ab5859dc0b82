import { at, obtain } from '@/lib/arrays';
import type { TableColumn } from '@/lib/table';
import { isBlank } from '../../common/reading';
import type { RowBatch } from '../source-table';
import type { Wide } from './wide';

/**
 * A row for each count that is not blank. Its columns are the `kept`, then the station or time, then the `fields`.
 * The row at `sumLine` is left out.
 */
export function unpivot(
  { kept, fields, groups }: Wide,
  batch: RowBatch,
  sumLine?: number,
  rowCount = batch.rowCount,
): RowBatch {
  const sources = groups.map(({ positions }) =>
    positions.map((position) => (position === undefined ? undefined : batch.columns[position])),
  );
  const dictionaries = fields.map(() => new Map<unknown, number>([[undefined, 0]]));
  // Each source column's codes, as codes of its field's one dictionary.
  const recoded = sources.map((columns) =>
    columns.map((column, field) => {
      const dictionary = at(dictionaries, field);
      return Int32Array.from(column?.values ?? [], (value) =>
        isBlank(value) ? 0 : obtain(dictionary, value, () => dictionary.size),
      );
    }),
  );
  const size = rowCount * groups.length;
  const [rows, keys] = [new Int32Array(size), new Int32Array(size)];
  const counts = fields.map(() => new Int32Array(size));
  let length = 0;
  for (let row = 0; row < rowCount; row++) {
    if (sumLine !== undefined && batch.lineOf(row) === sumLine) continue;
    for (let group = 0; group < groups.length; group++) {
      for (let field = 0; field < fields.length; field++)
        at(counts, field)[length] = recoded[group]?.[field]?.[sources[group]?.[field]?.codes[row] ?? 0] ?? 0;
      if (counts[0]?.[length] === 0) continue;
      rows[length] = row;
      keys[length++] = group + 1;
    }
  }
  const repeated = ({ values, codes }: TableColumn) => ({
    values,
    codes: rows.subarray(0, length).map((row) => codes[row] ?? 0),
  });
  return {
    rowCount: length,
    columns: [
      ...kept.map((position) => repeated(at(batch.columns, position))),
      { values: [undefined, ...groups.map(({ key }) => key)], codes: keys.subarray(0, length) },
      ...counts.map((codes, field) => ({
        values: [...at(dictionaries, field).keys()],
        codes: codes.subarray(0, length),
      })),
    ],
    lineOf: (row) => batch.lineOf(at(rows, row)),
    broken: batch.broken,
  };
}
