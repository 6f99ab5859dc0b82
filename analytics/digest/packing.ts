import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { at } from '@/lib/arrays';
import { ByteReader, ByteWriter } from '@/lib/bytes';
import { DAY, SECOND } from '@/lib/time/duration';
import type { PackedDigest } from '@/store/cache/digests';
import { type Digest, isSpanKind, KINDS, type Kind, type Records, recordsOf, WIDTHS } from './digest';

/** Raise this when the packing or a definition changes: days are then digested again as they are asked for. */
export const DIGEST_FORMAT = 4;

/** The part that lists a day's stations. The others follow its order. */
export const ROSTER = 'stations';

/** Spans are one ascending run of times. */
const strideOf = (kind: Kind) => (isSpanKind(kind) ? 1 : WIDTHS[kind]);

const squeeze = (bytes: Buffer) => deflateRawSync(bytes, { level: 1 });

/** Like numbers go together, and times as gaps, so that they compress well. */
function packLists(lists: number[][], stride: number, day: number): Buffer {
  const writer = new ByteWriter();
  for (const list of lists) writer.unsigned(list.length);
  for (const list of lists) {
    for (let i = 0, time = day * DAY; i < list.length; i += stride) {
      // A time with milliseconds comes only from a document that was written past the store.
      const seconds = Math.round(((list[i] ?? 0) - time) / SECOND);
      writer.unsigned(seconds);
      time += seconds * SECOND;
    }
  }
  for (let field = 1; field < stride; field++)
    for (const list of lists) for (let i = field; i < list.length; i += stride) writer.unsigned(list[i] ?? 0);
  return squeeze(writer.finish());
}

export function pack(day: number, digest: Digest): PackedDigest['parts'] {
  const stations = [...new Set([...digest.values()].flatMap((records) => [...records.keys()]))].sort();
  const parts = new Map<string, Buffer>([[ROSTER, squeeze(Buffer.from(JSON.stringify(stations)))]]);
  for (const kind of KINDS) {
    const records = recordsOf(digest, kind);
    const lists = records.size === 0 ? [] : stations.map((station) => records.get(station) ?? []);
    parts.set(kind, lists.length === 0 ? Buffer.of(0) : packLists(lists, strideOf(kind), day));
  }
  return parts;
}

/** One day's stations are mostly those of the day before. */
let lastRoster: { packed: Buffer; stations: string[] } | undefined;

function stationsIn(packed: Buffer): string[] {
  if (!lastRoster?.packed.equals(packed))
    lastRoster = { packed, stations: JSON.parse(inflateRawSync(packed).toString()) };
  return lastRoster.stations;
}

export function unpack({ label: { day }, parts }: PackedDigest, kind: Kind): Records {
  const [roster, packed] = [parts.get(ROSTER), parts.get(kind)];
  if (!roster || !packed) throw new Error(`the digest of day ${day} has no ${kind}`);
  const records: Records = new Map();
  if (packed.length === 1) return records;
  const reader = new ByteReader(inflateRawSync(packed));
  const stations = stationsIn(roster);
  for (let s = 0; s < stations.length; s++) {
    const length = reader.unsigned();
    if (length > 0) records.set(at(stations, s), new Array<number>(length));
  }
  const lists = [...records.values()];
  const stride = strideOf(kind);
  for (const list of lists) {
    for (let i = 0, time = day * DAY; i < list.length; i += stride) {
      time += reader.unsigned() * SECOND;
      list[i] = time;
    }
  }
  for (let field = 1; field < stride; field++)
    for (const list of lists) for (let i = field; i < list.length; i += stride) list[i] = reader.unsigned();
  return records;
}
