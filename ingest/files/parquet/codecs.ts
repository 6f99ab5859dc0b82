import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Compressors, FileMetaData } from 'hyparquet';

const limitedTo = (size: number) => ({ maxOutputLength: Math.max(1, size) });

/** The fastest decoder that we have for each codec that a file uses. The others are not loaded. */
export async function codecsFor({ row_groups }: FileMetaData): Promise<Compressors> {
  const used = new Set(row_groups.flatMap(({ columns }) => columns.map(({ meta_data }) => meta_data?.codec)));
  const codecs: Compressors = {
    GZIP: (bytes, size) => gunzipSync(bytes, limitedTo(size)),
    BROTLI: (bytes, size) => brotliDecompressSync(bytes, limitedTo(size)),
  };
  if (used.has('ZSTD')) {
    const decoder = new (await import('zstddec')).ZSTDDecoder();
    await decoder.init();
    codecs.ZSTD = (bytes, size) => (size === 0 ? new Uint8Array(0) : decoder.decode(bytes, size));
  }
  if (!used.has('SNAPPY') && !used.has('LZ4') && !used.has('LZ4_RAW')) return codecs;
  return { ...(await import('hyparquet-compressors')).compressors, ...codecs };
}
