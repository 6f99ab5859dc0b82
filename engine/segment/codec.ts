import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import * as z from 'zod';
import { ByteReader, ByteWriter } from '@/lib/bytes';
import { corruptData } from '@/lib/errors';
import type { Term } from '../common/term';
import { Column } from './column';
import { Dictionary } from './dictionary';
import { type RowSet, RowSetBuilder } from './row-set';
import { sharedTerms } from './shared-terms';

// The layouts in this file are the stored format, described in docs/architecture.md. Add to them; never change them.
const WHOLE = 0;
const DOUBLES = 1;
const TEXT = 2;
const POINTS = 3;

const POINT_BYTES = 16;

/** Below this, the zigzagged gap between two whole numbers is still exact in a double. */
const MAX_WHOLE = 2 ** 50;

function seal(writer: ByteWriter): Buffer {
  // On columns this packs as tightly as the default, in under half the time.
  const body = deflateRawSync(writer.finish(), { level: 4, strategy: constants.Z_FILTERED });
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(body));
  return Buffer.concat([checksum, body]);
}

function unseal(blob: Buffer, label: string): ByteReader {
  const body = blob.subarray(4);
  if (body.length === 0 || crc32(body) !== blob.readUInt32LE()) throw corruptData(`${label} fails its checksum`);
  return new ByteReader(inflateRawSync(body, { chunkSize: Math.max(1024, body.length * 8) }));
}

function writeGaps(writer: ByteWriter, values: ArrayLike<number>): void {
  writer.unsigned(values.length);
  let previous = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? 0;
    writer.signed(value - previous);
    previous = value;
  }
}

function readGaps(reader: ByteReader): number[] {
  let value = 0;
  return reader.list(() => {
    value += reader.signed();
    return value;
  });
}

const isSmallWhole = (term: Term): term is number =>
  typeof term === 'number' && Number.isInteger(term) && Math.abs(term) < MAX_WHOLE;

function writeTerms(writer: ByteWriter, terms: readonly Term[]): void {
  if (terms.every(isSmallWhole)) {
    writer.unsigned(WHOLE);
    writeGaps(writer, terms);
  } else if (typeof terms[0] === 'string') {
    writer.unsigned(TEXT);
    // JSON keeps half a surrogate pair, which bare UTF-8 would replace.
    writer.text(JSON.stringify(terms));
  } else {
    writer.unsigned(typeof terms[0] === 'number' ? DOUBLES : POINTS);
    writer.unsigned(terms.length);
    for (const term of terms) {
      for (const part of typeof term === 'object' ? [term.lat, term.lon] : [Number(term)]) writer.double(part);
    }
  }
}

const texts = z.array(z.string());

const readTexts = (bytes: Buffer) => texts.parse(JSON.parse(bytes.toString()));

const readPoints = (bytes: Buffer) =>
  Array.from({ length: bytes.length / POINT_BYTES }, (_, i) => ({
    lat: bytes.readDoubleLE(i * POINT_BYTES),
    lon: bytes.readDoubleLE(i * POINT_BYTES + 8),
  }));

function readTerms(reader: ByteReader, label: string): readonly Term[] {
  const layout = reader.unsigned();
  if (layout === WHOLE) return readGaps(reader);
  if (layout === DOUBLES) return reader.list(() => reader.double());
  if (layout === TEXT) return sharedTerms(layout, reader.bytes(reader.unsigned()), readTexts);
  if (layout === POINTS) return sharedTerms(layout, reader.bytes(reader.unsigned() * POINT_BYTES), readPoints);
  throw corruptData(`${label} has the unknown layout ${layout}`);
}

export function encodeColumn({ dictionary, ends, cells, step }: Column): Buffer {
  const writer = new ByteWriter();
  writeTerms(writer, dictionary.terms);
  writer.unsigned(dictionary.lists.length);
  for (const list of dictionary.lists) writeGaps(writer, list);
  writer.unsigned(step);
  writer.smallGaps(ends);
  writer.smallGaps(cells);
  return seal(writer);
}

/** `label` names the column in the error if it is damaged. */
export function decodeColumn(blob: Buffer, label: string): Column {
  const reader = unseal(blob, label);
  const dictionary = new Dictionary(
    readTerms(reader, label),
    reader.list(() => readGaps(reader)),
  );
  const step = reader.unsigned() === 1 ? 1 : 0;
  return new Column(dictionary, reader.smallGaps(), reader.smallGaps(), step);
}

export function encodeRows(rows: RowSet): Buffer {
  const writer = new ByteWriter();
  writeGaps(writer, rows.bounds);
  return seal(writer);
}

export function decodeRows(blob: Buffer, label: string): RowSet {
  const bounds = readGaps(unseal(blob, label));
  const rows = new RowSetBuilder();
  for (let i = 0; i < bounds.length; i += 2) rows.add(bounds[i] ?? 0, bounds[i + 1] ?? 0);
  return rows.build();
}
