import type { AsyncBuffer, ColumnMetaData, Compressors, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { ColumnDecoder, DataReader, PageHeader } from 'hyparquet/src/types.js';
import { codeColumn } from '@/lib/table';
import { HybridReader } from './hybrid';

// Parquet stores most columns as a dictionary and codes, which is what a batch holds. hyparquet's own reader would
// spell out a value for every row, so its parts are used here to stop short of that.

/** Some rows of one column. Code 0 is for those with no value. */
export interface Page {
  values: unknown[];
  rowCount: number;
  /** Fills `codes` from the rows that have not been read yet. */
  read(codes: Int32Array): void;
}

const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
  offset: 0,
});

/** Which rows have a value; undefined if all do, which one run of ones says. */
function presence(levels: Uint8Array, rowCount: number): HybridReader | undefined {
  const reader = readerOf(levels);
  if (readVarInt(reader) === 2 * rowCount && levels[reader.offset] === 1) return undefined;
  return new HybridReader(levels, 1, 0, 1);
}

/** A data page's two halves: which rows have a value, if some lack one, and the values' codes. */
function openPage(stored: Uint8Array, header: PageHeader, decoder: ColumnDecoder, rowCount: number) {
  const { codec, element, compressors } = decoder;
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

function codedPage({ gaps, body }: ReturnType<typeof openPage>, values: unknown[], rowCount: number): Page {
  const reader = new HybridReader(body.subarray(1), body[0] ?? 0, 1, values.length - 1);
  function read(codes: Int32Array): void {
    if (!gaps) return void reader.read(codes);
    const isPresent = gaps.read(new Int32Array(codes.length));
    let count = 0;
    for (let row = 0; row < codes.length; row++) count += isPresent[row] ?? 0;
    reader.read(codes.subarray(0, count));
    for (let row = codes.length - 1; row >= 0; row--) codes[row] = isPresent[row] ? (codes[--count] ?? 0) : 0;
  }
  return { values, rowCount, read };
}

/** Codes decoded values. Each time is a new object there, so equal ones are made the same first. */
export function plainPage(cells: ArrayLike<unknown>): Page {
  const dates = new Map<number, Date>();
  const column = codeColumn(cells.length, (row) => {
    const value = cells[row];
    if (!(value instanceof Date)) return value ?? undefined;
    if (!dates.has(value.getTime())) dates.set(value.getTime(), value);
    return dates.get(value.getTime());
  });
  let done = 0;
  function read(codes: Int32Array): void {
    codes.set(column.codes.subarray(done, done + codes.length));
    done += codes.length;
  }
  return { values: column.values, rowCount: cells.length, read };
}

/** One row group's part of a column that is not nested, a page at a time. */
export async function readPages(
  file: AsyncBuffer,
  meta: ColumnMetaData,
  schemaPath: [root: SchemaTree, column: SchemaTree],
  compressors: Compressors,
): Promise<Iterator<Page>> {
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

  function* pages(): Generator<Page> {
    let values: unknown[] = [undefined];
    for (const reader = readerOf(bytes); reader.offset < bytes.length - 1; ) {
      const header = parquetHeader(reader);
      const page = header.data_page_header ?? header.data_page_header_v2;
      if (page?.encoding.endsWith('_DICTIONARY')) {
        const stored = bytes.subarray(reader.offset, reader.offset + header.compressed_page_size);
        reader.offset += header.compressed_page_size;
        yield codedPage(openPage(stored, header, decoder, page.num_values), values, page.num_values);
      } else {
        const { data = [] } = readPage(reader, header, decoder, undefined, undefined, 0);
        if (page) yield plainPage(data);
        else values = [undefined, ...convert(data, decoder)];
      }
    }
  }
  return pages();
}
