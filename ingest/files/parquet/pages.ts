import type { AsyncBuffer, ColumnMetaData, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { ColumnDecoder, DataReader, PageHeader } from 'hyparquet/src/types.js';
import { compressors } from 'hyparquet-compressors';
import { at } from '@/lib/arrays';
import { codeColumn, type TableColumn } from '@/lib/table';
import { readHybrid } from './hybrid';

// Parquet stores most columns as a dictionary and codes, which is what a batch holds. hyparquet's own reader would
// spell out a value for every row, so its parts are used here to stop short of that.

const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
  offset: 0,
});

/** Which rows have a value; undefined if all do, which one run of ones says. */
function presence(levels: Uint8Array, rowCount: number): Int32Array | undefined {
  const reader = readerOf(levels);
  if (readVarInt(reader) === 2 * rowCount && levels[reader.offset] === 1) return undefined;
  return readHybrid(levels, 1, new Int32Array(rowCount), 0, 1);
}

/** A data page's two halves: which rows have a value, if some lack one, and the values' codes. */
function openPage(stored: Uint8Array, header: PageHeader, { codec, element }: ColumnDecoder, rowCount: number) {
  const isOptional = element.repetition_type === 'OPTIONAL';
  const second = header.data_page_header_v2;
  if (!second) {
    const page = decompressPage(stored, header.uncompressed_page_size, codec, compressors);
    if (!isOptional) return { gaps: undefined, body: page };
    const end = 4 + readerOf(page).view.getUint32(0, true);
    return { gaps: presence(page.subarray(4, end), rowCount), body: page.subarray(end) };
  }
  const levelBytes = second.definition_levels_byte_length;
  const [rest, size] = [stored.subarray(levelBytes), header.uncompressed_page_size - levelBytes];
  return {
    gaps: isOptional ? presence(stored.subarray(0, levelBytes), rowCount) : undefined,
    body: second.is_compressed !== false && size > 0 ? decompressPage(rest, size, codec, compressors) : rest,
  };
}

function codesOf(stored: Uint8Array, header: PageHeader, decoder: ColumnDecoder, rowCount: number, highest: number) {
  const { gaps, body } = openPage(stored, header, decoder, rowCount);
  const valueCount = gaps ? gaps.reduce((sum, each) => sum + each, 0) : rowCount;
  const codes = new Int32Array(rowCount);
  if (valueCount > 0) readHybrid(body.subarray(1), at(body, 0), codes.subarray(0, valueCount), 1, highest);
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
        yield { values, codes: codesOf(stored, header, decoder, page.num_values, values.length - 1) };
      } else {
        const { data = [] } = readPage(reader, header, decoder, undefined, undefined, 0);
        if (page) yield codeValues(data);
        else values = [undefined, ...convert(data, decoder)];
      }
    }
  }
  return pages();
}
