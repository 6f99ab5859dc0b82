import { at } from '@/lib/arrays';
import type { RunColumn, RunTable } from '@/lib/runs';
import type { TableColumn } from '@/lib/table';
import type { Backend } from '../backends/backend';
import { STATE_FIELDS, type StateField } from './observation';
import { lacks } from './observation-table';
import { cursorOf, type DaySelection, instantOf, readDayColumns } from './runs';
import { type Stretches, StretchList } from './stretches';

/** The rows at which some column's value changes, and last the number of rows. */
function edgesOf(columns: RunColumn[], rowCount: number): Int32Array {
  const marks = new Int32Array((rowCount >> 5) + 1);
  for (const { ends, step } of columns) {
    if (step === 1) return Int32Array.from({ length: rowCount }, (_, row) => row + 1);
    for (const end of ends) marks[end >> 5] = (marks[end >> 5] ?? 0) | (1 << end);
  }
  const edges: number[] = [];
  for (let word = 0; word < marks.length; word++)
    for (let bits = marks[word] ?? 0; bits !== 0; bits &= bits - 1)
      edges.push(32 * word + 31 - Math.clz32(bits & -bits));
  return Int32Array.from(edges);
}

/** The column with one row for each edge. */
function betweenEdges({ values, ends, cells, step }: RunColumn, edges: Int32Array): TableColumn {
  const codes = new Int32Array(edges.length);
  for (let run = 0, state = 0, start = 0; run < ends.length; start = ends[run++] ?? 0) {
    const [end, cell] = [ends[run] ?? 0, cells[run] ?? 0];
    for (; state < edges.length && (edges[state] ?? 0) <= end; state++)
      codes[state] = cell + step * ((edges[state] ?? 0) - 1 - start);
  }
  return { values: [...values], codes };
}

export function toStretches(table: RunTable): Stretches {
  const stored = STATE_FIELDS.map((field) => [field, cursorOf(table, field).column] as const);
  const edges =
    table.rowCount === 0
      ? new Int32Array(0)
      : edgesOf(
          stored.map(([, column]) => column),
          table.rowCount,
        );
  const columns = new Map<StateField, TableColumn>();
  for (const [field, column] of stored)
    if (field === 'station' || column.values.length > 1) columns.set(field, betweenEdges(column, edges));

  const [time, carried] = [cursorOf(table, 'timestamp'), cursorOf(table, 'carried')];
  const instants = time.column.values.map(instantOf);
  const moments = Float64Array.from(new Set(instants.filter((instant) => !Number.isNaN(instant)))).sort();
  const placeOf = new Map(Array.from(moments, (instant, place) => [instant, place]));
  const places = instants.map((instant) => placeOf.get(instant));
  const rises = time.column.step === 1 && places.every((place, cell) => cell === 0 || place === cell - 1);
  const list = new StretchList();
  for (let row = 0, state = 0; state < edges.length; state++) {
    for (const end = at(edges, state); row < end; ) {
      const timeEnd = time.seek(row);
      const next = Math.min(end, rises ? timeEnd : row + 1, carried.seekLevel(row));
      list.add(
        places[time.cell] ?? lacks('timestamp'),
        next - row,
        state,
        Number(carried.column.values[carried.cell] === true),
      );
      row = next;
    }
  }
  return list.build(moments, columns);
}

const FIELDS = [...STATE_FIELDS.filter((field) => field !== 'station'), 'carried'];

/** A day's observations, or those that are selected, in runs. There may be none. */
export const readWholeRuns = (backend: Backend, system: string, day: number, selection?: DaySelection) =>
  readDayColumns(backend, system, day, FIELDS, selection);

export const readStretches = async (...args: Parameters<typeof readWholeRuns>) =>
  toStretches(await readWholeRuns(...args));
