import { CodedError, illegalArgument } from '@/lib/errors';
import { byRows, isRunTable } from '@/lib/run-rows';
import type { RunTable } from '@/lib/runs';
import { documentAt, type Table } from '@/lib/table';
import type { IndexView } from '../catalogue/index-view';
import type { Storage } from '../catalogue/storage';
import type { Field } from '../mapping/field';
import { Column } from '../segment/column';
import { Dictionary } from '../segment/dictionary';
import { impliedId } from '../segment/ids';
import { META } from '../segment/segment';
import type { BuiltSegment } from '../segment/segment-builder';
import { type BulkOperation, runBulk, writableIndex } from './bulk';
import { mergeAsNeeded, refresh } from './merge';
import { rowsReplaced } from './overlap';
import { segmentOf } from './table-segment';

export interface TableResult {
  created: number;
  replaced: number;
}

/** The same as a bulk request that indexes each row under the id that its index-sort values imply. */
export function tableOperations(
  target: string,
  table: Table | RunTable,
  idFields: readonly Pick<Field, 'path' | 'parse'>[],
): BulkOperation[] {
  const rows = byRows(table);
  return Array.from({ length: table.rowCount }, (_, row) => {
    const document = documentAt(rows, row);
    return {
      action: 'index',
      index: target,
      id: impliedId(idFields.map(({ path, parse }) => parse(document[path]))),
      document,
    };
  });
}

const constant = (value: number, rowCount: number) =>
  new Column(new Dictionary([value], []), Int32Array.of(rowCount), Int32Array.of(1), 0);

/** Adds a segment, and deletes the rows that it replaces. */
function insert(storage: Storage, stale: IndexView, built: BuiltSegment): TableResult {
  const index = refresh(storage, stale);
  const { sort } = index.settings;
  const keys = sort.flatMap(({ path }) => built.columns.get(path) ?? []);
  let [replaced, version] = [0, 1];
  for (const { current } of index.segments) {
    const rows = rowsReplaced(current, keys, sort, built.rowCount);
    if (rows.size === 0) continue;
    storage.segments.deleteRows(current, rows);
    replaced += rows.size;
    version = Math.max(version, 1 + Number(current.column(META.version).dictionary.terms.at(-1) ?? 1));
  }
  if (replaced === 0) {
    storage.segments.insert(index.id, built, true);
    mergeAsNeeded(storage, storage.catalogue.update(index));
    return { created: built.rowCount, replaced };
  }
  // Numbers of their own would outweigh the rows, so all share two that are higher than those of any they replace.
  const seqNo = Math.max(1, index.sequence);
  built.columns.set(META.version, constant(version, built.rowCount)).set(META.seqNo, constant(seqNo, built.rowCount));
  storage.segments.insert(index.id, built, false);
  const written = storage.catalogue.update(index, { sequence: seqNo + 1, pendingSince: storage.now() });
  mergeAsNeeded(storage, refresh(storage, written));
  return { created: built.rowCount - replaced, replaced };
}

/** Whether the rows that a table replaces can be found by their sort values alone. */
const hasOnlyImpliedIds = ({ segments, settings }: IndexView) =>
  segments.every(({ current }) => !current.summary(META.id)) &&
  (segments.length === 0 || settings.sort.every(({ descending }) => !descending));

/** Writes a table into a sorted index and refreshes it, inside the caller's transaction. A row that is refused fails it all. */
export function writeTable(storage: Storage, target: string, table: Table | RunTable): TableResult {
  const index = writableIndex(storage, target, true);
  const idFields = index.settings.sort.flatMap(({ path }) => index.mapping.fields.get(path) ?? []);
  if (idFields.length === 0) throw illegalArgument(`index [${index.name}] has no sort from which to make ids`);
  const built =
    hasOnlyImpliedIds(index) && (segmentOf(index, table) ?? (isRunTable(table) && segmentOf(index, byRows(table))));
  if (built) return insert(storage, index, built);
  const items = runBulk(storage, tableOperations(target, table, idFields), true);
  const refused = items.find(({ error }) => error);
  if (refused?.error)
    throw new CodedError(refused.status, refused.error.type, `document [${refused._id}]: ${refused.error.reason}`);
  const created = items.filter(({ result }) => result === 'created').length;
  return { created, replaced: items.length - created };
}
