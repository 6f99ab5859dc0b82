import {
  asyncBufferFromFile,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type RowGroup,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { emptyColumn, mapColumn, Pool, type TableColumn } from '@/lib/table';
import { batchOfRows, type RowBatch, SAMPLE_ROWS, type SourceTable } from '../source-table';
import { codecsFor } from './codecs';
import { type Page, plainPage, readPages } from './pages';

const BATCH_ROWS = 2 ** 17;

/** Such a column holds what a clock showed, though it is decoded as if that were UTC. */
const isZoneless = ({ logical_type, type }: SchemaElement) =>
  type === 'INT96' || type === 'INT32' || (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC);

const wallText = (value: unknown) =>
  value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString().slice(0, -1) : value;

const TICKS_A_MILLISECOND: Partial<Record<string, number>> = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6 };

/** A time of day is decoded as a bare count of ticks since midnight. */
function asWritten(column: TableColumn, element: SchemaElement): TableColumn {
  const { logical_type: type, converted_type: olderType } = element;
  const ticks = TICKS_A_MILLISECOND[type?.type === 'TIME' ? type.unit : (olderType?.split('TIME_')[1] ?? '')];
  if (!ticks) return isZoneless(element) ? mapColumn(column, wallText) : column;
  return mapColumn(column, (value) => new Date(Number(value) / ticks).toJSON()?.slice(11, 19));
}

/** Cuts a column's pages, whose edges are its own, into the rows of batches. */
class PageCursor {
  private page = plainPage([]);
  private left = 0;

  constructor(private readonly pages: Iterator<Page>) {}

  take(codes: Int32Array): TableColumn {
    let values: unknown[] = [undefined];
    let [dictionary, shift] = [values, 0];
    for (let row = 0; row < codes.length; ) {
      while (this.left === 0) this.turnPage();
      if (this.page.values !== dictionary) {
        [dictionary, shift] = [this.page.values, values.length - 1];
        values = values.concat(dictionary.slice(1));
      }
      const part = codes.subarray(row, row + this.left);
      this.page.read(part);
      if (shift > 0) shiftCodes(part, shift);
      this.left -= part.length;
      row += part.length;
    }
    return { values, codes };
  }

  private turnPage(): void {
    const next = this.pages.next();
    if (next.done) throw new Error('one of its columns has fewer rows than it says');
    [this.page, this.left] = [next.value, next.value.rowCount];
  }
}

function shiftCodes(codes: Int32Array, shift: number): void {
  for (let row = 0; row < codes.length; row++) if (codes[row] !== 0) codes[row] = (codes[row] ?? 0) + shift;
}

/** Renumbers a column's codes in place, leaving out the values that no row holds. */
function withoutUnused({ values, codes }: TableColumn): TableColumn {
  const [used, renumbered] = [[values[0]], new Int32Array(values.length)];
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] ?? 0;
    if (renumbered[code] === 0 && code !== 0) renumbered[code] = used.push(values[code]) - 1;
    codes[row] = renumbered[code] ?? 0;
  }
  return { values: used, codes };
}

/** Reads a row group at a time, and of it only the columns that are wanted. */
export async function readParquet(entry: SourceTable['entry'], path: string): Promise<SourceTable> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const compressors = await codecsFor(metadata);
  const root = parquetSchema(metadata);
  const headers = root.children.map(({ element }) => element.name);

  async function pagesOf(field: SchemaTree, group: RowGroup, rowStart: number): Promise<Iterator<Page>> {
    const { name, repetition_type } = field.element;
    const meta = group.columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name)?.meta_data;
    if (meta && field.children.length === 0 && repetition_type !== 'REPEATED')
      return readPages(file, meta, [root, field], compressors);
    const chunks: ColumnData[] = [];
    const rowEnd = rowStart + Number(group.num_rows);
    const onChunk = (chunk: ColumnData) => void chunks.push(chunk);
    await parquetRead({ file, metadata, compressors, columns: [name], rowStart, rowEnd, onChunk });
    return chunks
      .sort((a, b) => a.rowStart - b.rowStart)
      .map(({ columnData }) => plainPage(columnData))
      .values();
  }

  async function* batches(wanted: readonly number[], batchRows = BATCH_ROWS): AsyncGenerator<RowBatch> {
    const pool = new Pool();
    let rowsRead = 0;
    for (const group of metadata.row_groups) {
      const open = async (field: SchemaTree, position: number) =>
        wanted.includes(position) ? new PageCursor(await pagesOf(field, group, rowsRead)) : undefined;
      const cursors = await Promise.all(root.children.map(open));
      for (const end = rowsRead + Number(group.num_rows); rowsRead < end; ) {
        const [first, rowCount] = [rowsRead, Math.min(batchRows, end - rowsRead)];
        const memory = pool.lend(rowCount * wanted.length);
        let used = 0;
        const columns = root.children.map(({ element }, position) => {
          const taken = cursors[position]?.take(memory.subarray(used * rowCount, ++used * rowCount));
          if (!taken) return emptyColumn(rowCount);
          // A page's dictionary serves its whole row group, of which this batch may be a small part.
          const column = rowCount < group.num_rows ? withoutUnused(taken) : taken;
          return asWritten(column, element);
        });
        rowsRead += rowCount;
        yield { rowCount, columns, lineOf: (row) => first + row + 1, broken: [], release: () => pool.release() };
      }
    }
  }

  const first = await batches([...headers.keys()], SAMPLE_ROWS).next();
  return {
    entry,
    headers,
    sample: first.done ? batchOfRows(headers.length, []) : first.value,
    batches: (wanted) => batches(wanted),
  };
}
