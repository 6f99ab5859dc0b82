import { CodedError, illegalArgument } from '@/lib/errors';
import { codeColumn, documentAt, type Table } from '@/lib/table';
import type { IndexView } from '../catalogue/index-view';
import type { Storage } from '../catalogue/storage';
import { LIMITS } from '../common/limits';
import { compareTerms, type Term } from '../common/term';
import type { Field } from '../mapping/field';
import { spellingOf } from '../mapping/spelling';
import { Column } from '../segment/column';
import { impliedId, SEPARATOR } from '../segment/ids';
import { RowSet } from '../segment/row-set';
import { META, summarise } from '../segment/segment';
import { type BuiltSegment, SegmentBuilder } from '../segment/segment-builder';
import { Shape, type Spelling } from '../segment/shape';
import { type BulkOperation, runBulk, writableIndex } from './bulk';
import { mergeAsNeeded, refresh } from './merge';

export interface TableResult {
  created: number;
  replaced: number;
}

interface CheckedColumn {
  field: Field;
  how: Spelling;
  /** By code. */
  terms: (Term | undefined)[];
  codes: Int32Array;
}

/** Undefined unless every value is valid, and all can be rebuilt from their terms in the same way. */
function checkColumn(field: Field | undefined, values: unknown[], codes: Int32Array): CheckedColumn | undefined {
  if (!field?.isPlain || field.path.includes('.')) return undefined;
  try {
    const terms = values.map((value, code) => (code === 0 ? undefined : field.parse(value)));
    const [how = 'term', ...others] = new Set(
      terms.flatMap((term, code) => (term === undefined ? [] : [spellingOf(field, values[code], term) ?? null])),
    );
    return how && others.length === 0 ? { field, how, terms, codes } : undefined;
  } catch (error) {
    if (error instanceof CodedError) return undefined;
    throw error;
  }
}

/** A row's shape follows from which of its columns have a value. */
function shapesOf(columns: CheckedColumn[], rowCount: number): { terms: string[]; codes: Int32Array } {
  const present = new Int32Array(rowCount);
  columns.forEach(({ codes }, bit) => {
    for (let row = 0; row < rowCount; row++) if (codes[row] !== 0) present[row] = (present[row] ?? 0) | (1 << bit);
  });
  const { values, codes } = codeColumn(rowCount, (row) => present[row]);
  const textOf = (mask: unknown) =>
    columns.reduce(
      (shape, { field, how }, bit) => (Number(mask) & (1 << bit) ? shape.followedBy(field, how) : shape),
      new Shape(),
    ).text;
  return { terms: values.map(textOf), codes };
}

/** In sorted rows, two with the same id are neighbours. */
function hasRepeats(sortColumns: Column[], rowCount: number): boolean {
  const differs = new Uint8Array(rowCount);
  for (const column of sortColumns) {
    let previous = -1;
    column.scan(RowSet.all(rowCount), (start, _, cell) => {
      if (cell !== previous) differs[start] = 1;
      previous = cell;
    });
  }
  return differs.includes(0);
}

/** Whether the summaries prove that none of the new rows' ids is in the index already. */
function isAllNew(index: IndexView, built: BuiltSegment): boolean {
  const ranges = index.settings.sort.map(({ path }) => ({
    path,
    range: summarise(path, built.columns.get(path) ?? Column.empty(0)).range,
  }));
  return index.segments.every(({ current }) => {
    const isApart = ({ path, range }: (typeof ranges)[number]) => {
      const old = current.summary(path)?.range;
      return range && old && (compareTerms(range[0], old[1]) > 0 || compareTerms(range[1], old[0]) < 0);
    };
    return !current.summary(META.id) && ranges.some(isApart);
  });
}

/** One bit a column in `shapesOf`. */
const MAX_COLUMNS = 30;

/** The table as a segment, if it is in the plain case: tidy values, and ids that are all new. */
function buildDirectly(index: IndexView, table: Table): BuiltSegment | undefined {
  const { sort } = index.settings;
  if (!index.mapping.storesSource || !index.mapping.root.isEnabled) return undefined;
  const columns = [...table.columns].flatMap(
    ([name, { values, codes }]) => checkColumn(index.mapping.fields.get(name), values, codes) ?? [],
  );
  if (columns.length < table.columns.size || columns.length > MAX_COLUMNS) return undefined;
  const isIdPart = (term: Term | undefined, position: number) =>
    typeof term !== 'string' ||
    (term !== '' && term.length * 3 * sort.length < LIMITS.idBytes && (position === 0 || !term.includes(SEPARATOR)));
  const impliesIds = sort.every(({ path }, position) => {
    const column = columns.find(({ field }) => field.path === path);
    return column && !column.codes.includes(0) && column.terms.every((term) => isIdPart(term, position));
  });
  if (!impliesIds) return undefined;

  const builder = new SegmentBuilder(sort);
  builder.addCoded(
    table.rowCount,
    new Map<string, Pick<CheckedColumn, 'terms' | 'codes'>>([
      [META.shape, shapesOf(columns, table.rowCount)],
      ...columns.map((column) => [column.field.path, column] as const),
    ]),
  );
  const built = builder.build();
  if (!built || !isAllNew(index, built)) return undefined;
  return hasRepeats(
    sort.flatMap(({ path }) => built.columns.get(path) ?? []),
    built.rowCount,
  )
    ? undefined
    : built;
}

/** The same as a bulk request that indexes each row under the id that its index-sort values imply. */
export function tableOperations(
  target: string,
  table: Table,
  idFields: readonly Pick<Field, 'path' | 'parse'>[],
): BulkOperation[] {
  return Array.from({ length: table.rowCount }, (_, row) => {
    const document = documentAt(table, row);
    return {
      action: 'index',
      index: target,
      id: impliedId(idFields.map(({ path, parse }) => parse(document[path]))),
      document,
    };
  });
}

/** Writes a table into a sorted index and refreshes it, inside the caller's transaction. A row that is refused fails it all. */
export function writeTable(storage: Storage, target: string, table: Table): TableResult {
  const index = writableIndex(storage, target, true);
  const idFields = index.settings.sort.flatMap(({ path }) => index.mapping.fields.get(path) ?? []);
  if (idFields.length === 0) throw illegalArgument(`index [${index.name}] has no sort from which to make ids`);
  const built = buildDirectly(index, table);
  if (built) {
    const settled = refresh(storage, index);
    storage.segments.insert(index.id, built, true);
    mergeAsNeeded(storage, storage.catalogue.update(settled));
    return { created: built.rowCount, replaced: 0 };
  }
  const items = runBulk(storage, tableOperations(target, table, idFields), true);
  const refused = items.find(({ error }) => error);
  if (refused?.error)
    throw new CodedError(refused.status, refused.error.type, `document [${refused._id}]: ${refused.error.reason}`);
  const created = items.filter(({ result }) => result === 'created').length;
  return { created, replaced: items.length - created };
}
