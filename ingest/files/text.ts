import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Bytes } from './bytes';

const SIGNATURES: [start: string, what: string][] = [
  ['\xd0\xcf\x11\xe0', 'an Excel workbook: save the sheet as CSV'],
  ['BZh', 'compressed with bzip2: unpack it first'],
  ['\xfd7zXZ', 'compressed with xz: unpack it first'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd: unpack it first'],
  ['7z\xbc\xaf', 'a 7-Zip archive: unpack it first'],
  ['SQLite format', 'a SQLite database: export the table as CSV'],
];

function wideEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return 'utf-32';
  if (start.startsWith('fffe') || /^(?!00)..00(?!00)..00$/.test(start)) return 'utf-16le';
  return start.startsWith('feff') || /^00(?!00)..00(?!00)..$/.test(start) ? 'utf-16be' : undefined;
}

/** How many bytes at the end may be the start of a UTF-8 character that the next chunk completes. */
function openTail(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    if ((bytes[bytes.length - back] ?? 0) >= 0xc0) return back;
  }
  return 0;
}

/**
 * Decodes a file: UTF-16 or UTF-32 by its first bytes, else UTF-8. A line that is not valid UTF-8 is Windows-1252,
 * which is what Excel saves; judging line by line also serves files that were joined from both kinds.
 */
export async function* decodeText(bytes: Bytes, head: Buffer, onLegacy: () => void): AsyncGenerator<string> {
  const known = SIGNATURES.find(([start]) => head.toString('latin1', 0, start.length) === start);
  if (known) throw new Error(`it is ${known[1]}`);
  const wide = wideEncoding(head);
  if (wide) {
    const decoder = iconv.getDecoder(wide === 'utf-32' ? 'utf-32' : wide === 'utf-16le' ? 'utf-16le' : 'utf-16be');
    for await (const chunk of bytes) yield decoder.write(chunk);
    return;
  }
  if (head.includes(0)) throw new Error('it is not text, nor Parquet, gzip, zip or tar');

  function decode(part: Buffer): string {
    if (isAscii(part)) return part.toString('latin1');
    if (isUtf8(part)) return part.toString('utf8').replaceAll('\ufeff', '');
    onLegacy();
    const lines = part
      .toString('latin1')
      .split('\n')
      .map((line) => Buffer.from(line, 'latin1'));
    return lines.map((line) => (isUtf8(line) ? decode(line) : iconv.decode(line, 'windows-1252'))).join('\n');
  }

  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const part = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = part.length - openTail(part);
    held = part.subarray(end);
    yield decode(part.subarray(0, end));
  }
  if (held.length > 0) yield decode(held);
}
