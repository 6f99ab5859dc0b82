import { at, obtain } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { isRunTable } from '@/lib/run-rows';
import type { RunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';
import type { IndexView } from '../catalogue/index-view';
import { LIMITS } from '../common/limits';
import type { Term } from '../common/term';
import type { Field } from '../mapping/field';
import { spellingOf } from '../mapping/spelling';
import type { Column } from '../segment/column';
import { MISSING } from '../segment/dictionary';
import { SEPARATOR } from '../segment/ids';
import { RunBuilder } from '../segment/run-builder';
import { columnOfRuns, isStrictlySorted } from '../segment/runs';
import { META } from '../segment/segment';
import { type BuiltSegment, SegmentBuilder } from '../segment/segment-builder';
import { Shape, type Spelling } from '../segment/shape';

interface CheckedColumn {
  field: Field;
  how: Spelling;
  /** By code. */
  terms: (Term | undefined)[];
}

/** One bit a column in `shapesOf`. */
const MAX_COLUMNS = 30;

/** Undefined unless every value is valid, and all can be rebuilt from their terms in the same way. */
function checkColumn(field: Field | undefined, values: readonly unknown[]): CheckedColumn | undefined {
  if (!field?.isPlain || field.path.includes('.')) return undefined;
  try {
    if (values[0] !== undefined) return undefined;
    const terms = values.map((value) => (value === undefined ? undefined : field.parse(value)));
    let how: Spelling | undefined;
    for (let code = 1; code < values.length; code++) {
      const term = terms[code];
      if (values[code] === undefined) continue;
      const spelling = term === undefined ? undefined : spellingOf(field, values[code], term);
      if (!spelling || spelling !== (how ?? spelling)) return undefined;
      how = spelling;
    }
    return { field, how: how ?? 'term', terms };
  } catch (error) {
    if (error instanceof CodedError) return undefined;
    throw error;
  }
}

/** A row's shape follows from which of its columns have a value, so it changes only where one of them starts or stops. */
function shapesOf(checked: CheckedColumn[], { rowCount, columns }: BuiltSegment): Column {
  const edges = checked.map(({ field }) => {
    const column = columns.get(field.path);
    if (!column?.cells.includes(MISSING)) return column ? [0] : [];
    return column.select(column.dictionary.marks(() => true)).bounds;
  });
  const events = Float64Array.from(edges.flatMap((rows, bit) => rows.map((row) => row * 32 + bit))).sort();
  const masks: number[] = [];
  const cellOf = new Map<number, number>();
  const runs = new RunBuilder();
  let [mask, start] = [0, 0];
  const closeAt = (end: number) => {
    if (end > start) runs.extendTo(end, cellOf.get(mask) ?? obtain(cellOf, mask, () => masks.push(mask) - 1));
    start = end;
  };
  for (const event of events) {
    closeAt(Math.floor(event / 32));
    mask ^= 1 << (event % 32);
  }
  closeAt(rowCount);
  const shapeOf = (bits: number) =>
    checked.reduce(
      (shape, { field, how }, bit) => (bits & (1 << bit) ? shape.followedBy(field, how) : shape),
      new Shape(),
    );
  const [ends, cells] = runs.build();
  return columnOfRuns({ ends, cells, step: 0 }, masks.length, (cell) => [shapeOf(at(masks, cell)).text]);
}

function fromRuns({ rowCount, columns }: RunTable, checked: CheckedColumn[]): BuiltSegment {
  const built = [...columns].map(([name, runs], i) => {
    const { terms } = at(checked, i);
    return [
      name,
      columnOfRuns(runs, terms.length, (cell) => terms.slice(cell, cell + 1).filter((term) => term !== undefined)),
    ] as const;
  });
  return { rowCount, columns: new Map(built.filter(([, { dictionary }]) => dictionary.terms.length > 0)) };
}

function fromRows(index: IndexView, { rowCount, columns }: Table, checked: CheckedColumn[]): BuiltSegment | undefined {
  const builder = new SegmentBuilder(index.settings.sort);
  builder.addCoded(
    rowCount,
    new Map([...columns].map(([name, { codes }], i) => [name, { terms: at(checked, i).terms, codes }])),
  );
  return builder.build();
}

/** The table as a segment, if it is in the plain case: tidy values, no id twice, and runs in the index's order. */
export function segmentOf(index: IndexView, table: Table | RunTable): BuiltSegment | undefined {
  const { sort } = index.settings;
  if (!index.mapping.storesSource || !index.mapping.root.isEnabled || table.rowCount === 0) return undefined;
  const checked = [...table.columns].flatMap(
    ([name, { values }]) => checkColumn(index.mapping.fields.get(name), values) ?? [],
  );
  if (checked.length < table.columns.size || checked.length > MAX_COLUMNS) return undefined;
  const built = isRunTable(table) ? fromRuns(table, checked) : fromRows(index, table, checked);
  if (!built) return undefined;

  const isIdPart = (term: Term, position: number) =>
    typeof term !== 'string' ||
    (term !== '' && term.length * 3 * sort.length < LIMITS.idBytes && (position === 0 || !term.includes(SEPARATOR)));
  const keys = sort.flatMap(({ path }, position) => {
    const column = built.columns.get(path);
    const impliesIds = column?.dictionary.terms.every((term) => isIdPart(term, position));
    return column && impliesIds && !column.cells.includes(MISSING) ? column : [];
  });
  const signs = sort.map(({ descending }) => (descending ? -1 : 1));
  if (keys.length < sort.length || !isStrictlySorted(keys, signs, built.rowCount)) return undefined;
  built.columns.set(META.shape, shapesOf(checked, built));
  return built;
}
