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
import { compressors } from 'hyparquet-compressors';
import { at } from '@/lib/arrays';
import { emptyColumn, mapColumn, pickRows, rowNumbers, type TableColumn } from '@/lib/table';
import { batchOfRows, type RowBatch, SAMPLE_ROWS, type SourceTable } from '../source-table';
import { codeValues, readPages } from './pages';

const BATCH_ROWS = 2 ** 17;

/** Such a column holds what a clock showed, though it is decoded as if that were UTC. */
const isZoneless = ({ logical_type, type }: SchemaElement) =>
  type === 'INT96' || type === 'INT32' || (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC);

const wallText = (value: unknown) =>
  value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString().slice(0, -1) : value;

/** Cuts a column's pages, whose edges are its own, into the rows of batches. */
class PageCursor {
  private page: TableColumn = { values: [undefined], codes: new Int32Array(0) };
  private used = 0;

  constructor(private readonly pages: Iterator<TableColumn>) {}

  take(rowCount: number): TableColumn {
    const parts: TableColumn[] = [];
    for (let left = rowCount; left > 0; ) {
      if (this.used === this.page.codes.length) {
        const next = this.pages.next();
        if (next.done) throw new Error('one of its columns has fewer rows than it says');
        [this.page, this.used] = [next.value, 0];
      }
      const codes = this.page.codes.subarray(this.used, this.used + left);
      parts.push({ values: this.page.values, codes });
      this.used += codes.length;
      left -= codes.length;
    }
    return parts.length === 1 ? at(parts, 0) : joinParts(parts, rowCount);
  }
}

function joinParts(parts: TableColumn[], rowCount: number): TableColumn {
  const joined: TableColumn = { values: [undefined], codes: new Int32Array(rowCount) };
  let [row, shift] = [0, 0];
  for (const [i, { values, codes }] of parts.entries()) {
    if (values !== parts[i - 1]?.values) {
      shift = joined.values.length - 1;
      joined.values = joined.values.concat(values.slice(1));
    }
    joined.codes.set(shift === 0 ? codes : codes.map((code) => code && code + shift), row);
    row += codes.length;
  }
  return joined;
}

/** Reads a row group at a time, and of it only the columns that are wanted. */
export async function readParquet(entry: SourceTable['entry'], path: string): Promise<SourceTable> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const root = parquetSchema(metadata);
  const headers = root.children.map(({ element }) => element.name);

  async function pagesOf(field: SchemaTree, group: RowGroup, rowStart: number): Promise<Iterator<TableColumn>> {
    const { name, repetition_type } = field.element;
    const meta = group.columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name)?.meta_data;
    if (meta && field.children.length === 0 && repetition_type !== 'REPEATED')
      return readPages(file, meta, [root, field]);
    const chunks: ColumnData[] = [];
    const rowEnd = rowStart + Number(group.num_rows);
    const onChunk = (chunk: ColumnData) => void chunks.push(chunk);
    await parquetRead({ file, metadata, compressors, columns: [name], rowStart, rowEnd, onChunk });
    return chunks
      .sort((a, b) => a.rowStart - b.rowStart)
      .map(({ columnData }) => codeValues(columnData))
      .values();
  }

  async function* batches(wanted: readonly number[], batchRows = BATCH_ROWS): AsyncGenerator<RowBatch> {
    let rowsRead = 0;
    for (const group of metadata.row_groups) {
      const open = async (field: SchemaTree, position: number) =>
        wanted.includes(position) ? new PageCursor(await pagesOf(field, group, rowsRead)) : undefined;
      const cursors = await Promise.all(root.children.map(open));
      for (const end = rowsRead + Number(group.num_rows); rowsRead < end; ) {
        const [first, rowCount] = [rowsRead, Math.min(batchRows, end - rowsRead)];
        const none = emptyColumn(rowCount);
        const columns = root.children.map(({ element }, position) => {
          const taken = cursors[position]?.take(rowCount) ?? none;
          // A page's dictionary serves its whole row group, of which this batch may be a small part.
          const column = rowCount < group.num_rows ? pickRows(taken, rowNumbers(rowCount)) : taken;
          return isZoneless(element) ? mapColumn(column, wallText) : column;
        });
        rowsRead += rowCount;
        yield { rowCount, columns, lineOf: (row) => first + row + 1, broken: [] };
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
