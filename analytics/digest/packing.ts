import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { ByteReader, ByteWriter } from '@/lib/bytes';
import { DAY, SECOND } from '@/lib/time/duration';
import { isSpanKind, type Kind, type Records, WIDTHS } from './digest';

/** Raise this when the packing or a definition changes: days are then digested again as they are asked for. */
export const DIGEST_FORMAT = 1;

/** A day's records as text for a document. Like numbers go together, and times as gaps, so that they compress well. */
export function pack(kind: Kind, day: number, records: Records): string {
  const writer = new ByteWriter();
  const stations = [...records.keys()].sort();
  const lists = stations.map((station) => records.get(station) ?? []);
  writer.text(JSON.stringify(stations));
  for (const list of lists) writer.unsigned(list.length);
  const stride = strideOf(kind);
  for (let field = 0; field < stride; field++) {
    for (const list of lists) {
      for (let i = field; i < list.length; i += stride) {
        const value = list[i] ?? 0;
        writer.unsigned(field === 0 ? (value - (list[i - stride] ?? day * DAY)) / SECOND : value);
      }
    }
  }
  return deflateRawSync(writer.finish()).toString('base64');
}

export function unpack(kind: Kind, day: number, packed: string): Records {
  const reader = new ByteReader(inflateRawSync(Buffer.from(packed, 'base64')));
  const stations: string[] = JSON.parse(reader.text());
  const lists = stations.map(() => new Array<number>(reader.unsigned()));
  const stride = strideOf(kind);
  for (let field = 0; field < stride; field++) {
    for (const list of lists) {
      let time = day * DAY;
      for (let i = field; i < list.length; i += stride) {
        if (field === 0) time += reader.unsigned() * SECOND;
        list[i] = field === 0 ? time : reader.unsigned();
      }
    }
  }
  return new Map(stations.map((station, i) => [station, lists[i] ?? []]));
}

/** Spans are one ascending run of times. */
const strideOf = (kind: Kind) => (isSpanKind(kind) ? 1 : WIDTHS[kind]);
