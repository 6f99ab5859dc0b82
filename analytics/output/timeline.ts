import { setImmediate as takeTurns } from 'node:timers/promises';
import { at } from '@/lib/arrays';
import { type TableColumn, valueAt } from '@/lib/table';
import type { Cell, Row } from '../report';

export type CellType = 'text' | 'whole' | 'number' | 'flag' | 'time' | 'date';

/** Rows in order of time. Many rows share each state, which is all of their cells but the time. */
export interface TimelinePage {
  times: string[];
  /** The rows of `times[i]` end before `ends[i]`. */
  ends: Int32Array;
  /** By row. */
  states: Int32Array;
  /** Each column after the first, by state. */
  columns: TableColumn<Cell>[];
}

/** Small enough that a long answer leaves the process free for other work between batches. */
const BATCH_ROWS = 4000;

/** A report's rows, whose first column is a time. A format that knows this form works once a state, not once a row. */
export class Timeline<R extends Row = Row> implements AsyncIterable<R[]> {
  constructor(
    /** By name, in order. They are stated, as no first rows can show what a column holds years later. */
    readonly types: ReadonlyMap<string, CellType>,
    readonly pages: AsyncIterable<TimelinePage>,
    private readonly typed: (row: Row) => R,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<R[]> {
    const [first = '', ...names] = this.types.keys();
    for await (const page of this.pages) {
      for await (const moments of momentsOf(page, BATCH_ROWS)) {
        yield moments.flatMap(({ time, states }) =>
          Array.from(states, (state) => {
            const row: Row = { [first]: time };
            for (const [i, name] of names.entries()) row[name] = valueAt(at(page.columns, i), state) ?? null;
            return this.typed(row);
          }),
        );
      }
    }
  }
}

/** A page's times and the states at each, about so many rows at once. */
export async function* momentsOf({ times, ends, states }: TimelinePage, rowCount: number) {
  let moments: { time: string; states: Int32Array }[] = [];
  let [start, given] = [0, 0];
  for (const [i, end] of ends.entries()) {
    if (end > start) moments.push({ time: at(times, i), states: states.subarray(start, end) });
    start = end;
    if (end - given < rowCount && i < ends.length - 1) continue;
    yield moments;
    [moments, given] = [[], end];
    await takeTurns();
  }
}
