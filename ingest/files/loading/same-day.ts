import { obtain } from '@/lib/arrays';
import type { RunColumn, RunTable } from '@/lib/runs';
import { emptyColumn } from '@/lib/table';
import { STATE_FIELDS } from '@/store/observations/observation';
import { cursorOf, instantOf } from '@/store/observations/runs';
import { rowCountOf, type Stretches } from '@/store/observations/stretches';
import { keyOf } from './compare';

/** Whether each stretch's rows hold, by `idOf`, the id `ids[codes[states[i]]]`. */
function holds({ ends, cells, step }: RunColumn, idOf: Int32Array, day: Stretches, codes: Int32Array, ids: Int32Array) {
  const { lengths, states } = day;
  for (let i = 0, run = 0, row = 0; i < lengths.length; i++) {
    const wanted = ids[codes[states[i] ?? 0] ?? 0];
    for (const end = row + (lengths[i] ?? 0); row < end; row = Math.min(end, ends[run] ?? end)) {
      if (ends[run] === row) run++;
      if (idOf[cells[run] ?? 0] !== wanted) return false;
    }
  }
  return step === 0;
}

function hasTimes(stored: RunTable, { moments, starts, lengths }: Stretches): boolean {
  const time = cursorOf(stored, 'timestamp');
  if (!time.column.values.every((value, cell) => cell === 0 || instantOf(value) === moments[cell - 1])) return false;
  for (let i = 0, row = 0; i < lengths.length; i++) {
    for (let cell = (starts[i] ?? 0) + 1, end = row + (lengths[i] ?? 0); row < end; ) {
      const runEnd = time.seek(row);
      if (time.cell !== cell) return false;
      const rows = time.column.step === 1 ? Math.min(end, runEnd) - row : 1;
      cell += rows;
      row += rows;
    }
  }
  return true;
}

/** A quick way to see that a day which is imported again is stored just so. Where it says no, `compare` tells. */
export function isPlainlyStored(stored: RunTable, day: Stretches): boolean {
  if (stored.rowCount !== rowCountOf(day) || day.carried || stored.columns.get('carried')?.values.includes(true))
    return false;
  return (
    hasTimes(stored, day) &&
    STATE_FIELDS.every((field) => {
      const known = new Map<unknown, number>();
      const idsOf = (values: readonly unknown[]) =>
        new Int32Array(values.map((value) => obtain(known, keyOf(field, value), () => known.size)));
      const { column } = cursorOf(stored, field);
      const { values, codes } = day.columns.get(field) ?? emptyColumn(day.columns.get('station')?.codes.length ?? 0);
      const [idOf, ids] = [idsOf(column.values), idsOf(values)];
      return known.size === 1 || holds(column, idOf, day, codes, ids);
    })
  );
}
