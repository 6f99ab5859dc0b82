import * as z from 'zod';
import { at } from '@/lib/arrays';
import { isObject } from '@/lib/json';
import { mapColumn, type TableColumn } from '@/lib/table';
import { oneOf } from '@/lib/values';
import { dayOf, isFlag, NOT_CARRIED, type StateField } from '@/store/observations/observation';
import { lacks } from '@/store/observations/observation-table';
import { readStretches } from '@/store/observations/read-stretches';
import { rowCountOf, type Stretches } from '@/store/observations/stretches';
import { type CellType, Timeline, type TimelinePage } from '../output/timeline';
import { type Cell, defineReport, type Row } from '../report';
import type { Scope } from '../scope';

/** The columns after `timestamp`, and the field that each shows. */
const COLUMNS = [
  ['station', 'station', 'text'],
  ['name', 'name', 'text'],
  ['bicycles', 'bicycles', 'whole'],
  ['locks', 'locks', 'whole'],
  ['lat', 'location', 'number'],
  ['lon', 'location', 'number'],
  ['ebikes', 'ebikes', 'whole'],
  ['capacity', 'capacity', 'whole'],
  ['disabled_bicycles', 'disabledBicycles', 'whole'],
  ['disabled_locks', 'disabledLocks', 'whole'],
  ['installed', 'installed', 'flag'],
  ['renting', 'renting', 'flag'],
  ['returning', 'returning', 'flag'],
] as const satisfies [string, StateField, CellType][];

/** A row with the types that the pages rely on. */
const typedRow = (row: Row) =>
  Object.assign(row, {
    timestamp: String(row.timestamp),
    bicycles: Number(row.bicycles),
    locks: row.locks === null ? null : Number(row.locks),
  });

function cellOf(name: string, field: StateField, stored: unknown): Cell {
  if (isFlag(field)) return stored !== false;
  const value = isObject(stored) ? stored[name] : stored;
  return typeof value === 'string' || typeof value === 'number' ? value : null;
}

/** Turns a day from station by station to moment by moment. Each stretch is a state. */
function pageOf(day: Stretches, scope: Scope, marksCarried: boolean): TimelinePage {
  const { moments, starts, lengths, states, carried = new Uint8Array(starts.length) } = day;
  const next = new Int32Array(moments.length + 1);
  for (const [i, start] of starts.entries()) {
    next[start] = at(next, start) + 1;
    next[start + at(lengths, i)] = at(next, start + at(lengths, i)) - 1;
  }
  for (let moment = 0, rows = 0, before = 0; moment < next.length; moment++, before += rows) {
    rows += at(next, moment);
    next[moment] = before;
  }
  const byRow = new Int32Array(rowCountOf(day));
  for (let i = 0; i < starts.length; i++) {
    for (let moment = starts[i] ?? 0, end = moment + (lengths[i] ?? 0); moment < end; moment++) {
      const row = next[moment] ?? 0;
      byRow[row] = i;
      next[moment] = row + 1;
    }
  }
  const none = new Int32Array(starts.length);
  const columns = COLUMNS.map(([name, field]): TableColumn<Cell> => {
    const { values = [undefined], codes } = day.columns.get(field) ?? {};
    const column = { values, codes: codes ? states.map((state) => codes[state] ?? 0) : none };
    if (field === 'bicycles' && column.codes.includes(0)) lacks(field);
    return mapColumn(column, (value) => cellOf(name, field, value));
  });
  if (marksCarried) columns.push({ values: [false, true], codes: new Int32Array(carried) });
  const times = Array.from(moments, (instant) => scope.iso(instant));
  return { times, ends: next.subarray(0, moments.length), states: byRow, columns };
}

async function* pagesOf(scope: Scope, withCarried: boolean): AsyncGenerator<TimelinePage> {
  const { store, system, range, signal } = scope;
  const { from = 0, to = Number.POSITIVE_INFINITY } = range;
  const filters = withCarried ? scope.filters : [...scope.filters, NOT_CARRIED];
  for (const { day } of await store.observations.days(system.id)) {
    if (day < dayOf(from) || day > dayOf(to - 1)) continue;
    signal?.throwIfAborted();
    yield pageOf(await readStretches(store.backend, system.id, day, { ...range, filters, signal }), scope, withCarried);
  }
}

export const observations = defineReport({
  summary: 'every observation, in order of time; import reads it back',
  parameters: z.object({
    carried: oneOf('yes', 'no')
      .default('no')
      .describe('yes adds, and marks, the rows that carry change-only history forward'),
  }),
  async run(scope, { carried }) {
    const { centre, radius, polygon, zone, only } = scope.parameters;
    if ((centre ?? radius ?? polygon ?? zone) !== undefined && !only)
      scope.notes.push('All stations are listed; to keep to the zone, set "only" to inside.');
    const { from = 0, to = Number.POSITIVE_INFINITY } = scope.range;
    const hasChanges = scope.store.changePeriods
      .list(scope.system.id)
      .some(({ first, last }) => first < to && last >= from);
    if (hasChanges && carried === 'no')
      scope.notes.push(
        'This history has a row only when a station changes, so a mean over its rows misleads. To get a row for each minute, set "carried" to yes.',
      );
    const types = new Map<string, CellType>([['timestamp', 'time']]);
    for (const [name, , type] of COLUMNS) types.set(name, type);
    if (carried === 'yes') types.set('carried', 'flag');
    return {
      columns: Array.from(types.keys(), (name) => ({ name })),
      rows: new Timeline(types, pagesOf(scope, carried === 'yes'), typedRow),
    };
  },
});
