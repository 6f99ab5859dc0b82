import {
  asyncBufferFromFile,
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { type Content, ROWS_PER_BATCH } from './content';
import { chooseLayout, type LayoutHints } from './layout';

/** A row group may hold millions of rows; this many become objects at a time. */
const ROWS_PER_READ = 100_000;

/** Such a column holds what a clock showed, though it is decoded as if that were UTC. */
const isZoneless = ({ logical_type, type }: SchemaElement) =>
  type === 'INT96' || type === 'INT32' || (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC);

export async function* readParquet(path: string, hints: LayoutHints): AsyncGenerator<Content> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const headers = elements.map(({ name }) => name);
  const zoneless = elements.map(isZoneless);
  const read = async (rowStart: number, rowEnd: number, columns: string[]) => {
    const records = await parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd });
    const cellOf = (value: unknown, i: number) =>
      value instanceof Date && zoneless[i] ? value.toISOString().slice(0, -1) : value;
    return records.map((record) => headers.map((header, i) => cellOf(record[header], i)));
  };

  const total = Number(metadata.num_rows);
  const layout = chooseLayout(headers, await read(0, Math.min(total, 20), headers), hints);
  const columns = headers.filter((_, position) => layout.used.includes(position));
  for (let start = 0; start < total; start += ROWS_PER_READ) {
    const records = await read(start, Math.min(total, start + ROWS_PER_READ), columns);
    for (let first = 0; first < records.length; first += ROWS_PER_BATCH) {
      const rows = records
        .slice(first, first + ROWS_PER_BATCH)
        .map((cells, i) => ({ line: start + first + i + 1, readings: layout.read(cells) }));
      yield { kind: 'rows', layout, rows };
    }
  }
}
