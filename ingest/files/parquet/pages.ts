import type { AsyncBuffer, ColumnMetaData, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import type { ColumnDecoder, DataReader, PageHeader } from 'hyparquet/src/types.js';
import { compressors } from 'hyparquet-compressors';
import { codeColumn, type TableColumn } from '@/lib/table';

// Parquet stores most columns as a dictionary and codes, which is what a batch holds. hyparquet's own reader would
// spell out a value for every row, so its parts are used here to stop short of that.

const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
  offset: 0,
});

/** A data page's two halves: which rows have a value, if some may lack one, and the values' codes. */
function openPage(stored: Uint8Array, header: PageHeader, { codec, element }: ColumnDecoder, rowCount: number) {
  const isPresent = element.repetition_type === 'OPTIONAL' ? new Int32Array(rowCount) : undefined;
  const second = header.data_page_header_v2;
  if (!second) {
    const body = readerOf(decompressPage(stored, header.uncompressed_page_size, codec, compressors));
    if (isPresent) readRleBitPackedHybrid(body, 1, isPresent);
    return { isPresent, body };
  }
  const levelBytes = second.definition_levels_byte_length;
  if (isPresent) readRleBitPackedHybrid(readerOf(stored), 1, isPresent, levelBytes);
  const [rest, size] = [stored.subarray(levelBytes), header.uncompressed_page_size - levelBytes];
  const isPacked = second.is_compressed !== false && size > 0;
  return { isPresent, body: readerOf(isPacked ? decompressPage(rest, size, codec, compressors) : rest) };
}

function codesOf(stored: Uint8Array, header: PageHeader, decoder: ColumnDecoder, rowCount: number, limit: number) {
  const { isPresent, body } = openPage(stored, header, decoder, rowCount);
  const gaps = isPresent?.includes(0) ? isPresent : undefined;
  const valueCount = gaps ? gaps.reduce((sum, each) => sum + each, 0) : rowCount;
  const codes = new Int32Array(rowCount);
  const width = valueCount > 0 ? body.view.getUint8(body.offset++) : 0;
  if (width > 0) readRleBitPackedHybrid(body, width, codes.subarray(0, valueCount), body.view.byteLength - body.offset);
  for (let i = 0; i < valueCount; i++) {
    const code = (codes[i] ?? 0) + 1;
    if (code < 1 || code >= limit) throw new Error(`its column "${decoder.element.name}" is damaged`);
    codes[i] = code;
  }
  if (gaps)
    for (let row = rowCount - 1, i = valueCount; row >= 0; row--) codes[row] = gaps[row] ? (codes[--i] ?? 0) : 0;
  return codes;
}

/** Codes decoded values. Each time is a new object there, so equal ones are made the same first. */
export function codeValues(values: ArrayLike<unknown>): TableColumn {
  const dates = new Map<number, Date>();
  return codeColumn(values.length, (row) => {
    const value = values[row];
    if (!(value instanceof Date)) return value ?? undefined;
    if (!dates.has(value.getTime())) dates.set(value.getTime(), value);
    return dates.get(value.getTime());
  });
}

/** One row group's part of a column that is not nested, a page at a time. */
export async function readPages(
  file: AsyncBuffer,
  meta: ColumnMetaData,
  schemaPath: [root: SchemaTree, column: SchemaTree],
): Promise<Iterator<TableColumn>> {
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const bytes = new Uint8Array(await file.slice(start, start + Number(meta.total_compressed_size)));
  const decoder: ColumnDecoder = {
    pathInSchema: meta.path_in_schema,
    type: meta.type,
    element: schemaPath[1].element,
    schemaPath,
    codec: meta.codec,
    // JSON stays text, so that equal cells are one value and a bad one spoils only its row.
    parsers: { ...DEFAULT_PARSERS, jsonFromBytes: DEFAULT_PARSERS.stringFromBytes },
    compressors,
  };

  function* pages(): Generator<TableColumn> {
    let values: unknown[] = [undefined];
    for (const reader = readerOf(bytes); reader.offset < bytes.length - 1; ) {
      const header = parquetHeader(reader);
      const page = header.data_page_header ?? header.data_page_header_v2;
      if (page?.encoding.endsWith('_DICTIONARY')) {
        const stored = bytes.subarray(reader.offset, reader.offset + header.compressed_page_size);
        reader.offset += header.compressed_page_size;
        yield { values, codes: codesOf(stored, header, decoder, page.num_values, values.length) };
      } else {
        const { data = [] } = readPage(reader, header, decoder, undefined, undefined, 0);
        if (page) yield codeValues(data);
        else values = [undefined, ...convert(data, decoder)];
      }
    }
  }
  return pages();
}
