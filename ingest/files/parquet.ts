import {
  asyncBufferFromFile,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { type Content, ROWS_PER_BATCH } from './content';
import { chooseLayout, choosePositions, type LayoutHints } from './layout';

/** Such a column holds what a clock showed, though it is decoded as if that were UTC. */
const isZoneless = ({ logical_type, type }: SchemaElement) =>
  type === 'INT96' || type === 'INT32' || (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC);

/** Spells a zone-less time without an offset. Neighbouring rows mostly share their time, and so its text. */
function wallTexts(): (value: unknown) => unknown {
  let last = { time: Number.NaN, text: '' };
  return (value) => {
    if (!(value instanceof Date)) return value;
    if (value.getTime() !== last.time) last = { time: value.getTime(), text: value.toISOString().slice(0, -1) };
    return last.text;
  };
}

/** Reads a row group at a time, and of it only the columns that are needed. */
export async function* readParquet(path: string, hints: LayoutHints): AsyncGenerator<Content> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const headers = elements.map(({ name }) => name);
  const converters = elements.map((element) => (isZoneless(element) ? wallTexts() : (value: unknown) => value));

  async function readRows(rowStart: number, rowEnd: number, columns: string[]): Promise<(row: number) => unknown[]> {
    const chunks: ColumnData[][] = headers.map(() => []);
    const onChunk = (chunk: ColumnData) => void chunks[headers.indexOf(chunk.columnName)]?.push(chunk);
    await parquetRead({ file, metadata, compressors, columns, rowStart, rowEnd, onChunk });
    return (row) =>
      chunks.map((parts, i) => {
        const part = parts.find((each) => each.rowStart <= row && row < each.rowEnd);
        return converters[i]?.(part?.columnData[row - part.rowStart]);
      });
  }

  const sampleSize = Math.min(Number(metadata.num_rows), 20);
  // The rows matter only for telling a column for each station, which takes headers that are mostly unknown.
  const isPlain = choosePositions(headers, hints.overrides).has('bicycles');
  const sampleAt = isPlain ? undefined : await readRows(0, sampleSize, headers);
  const layout = chooseLayout(
    headers,
    sampleAt ? Array.from({ length: sampleSize }, (_, row) => sampleAt(row)) : [],
    hints,
  );
  const columns = headers.filter((_, position) => layout.used.includes(position));
  let start = 0;
  for (const group of metadata.row_groups) {
    const end = start + Number(group.num_rows);
    const cellsAt = await readRows(start, end, columns);
    for (let first = start; first < end; first += ROWS_PER_BATCH) {
      const length = Math.min(ROWS_PER_BATCH, end - first);
      yield {
        kind: 'rows',
        layout,
        rows: Array.from({ length }, (_, i) => ({ line: first + i + 1, readings: layout.read(cellsAt(first + i)) })),
      };
    }
    start = end;
  }
}
