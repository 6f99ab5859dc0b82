import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { at, obtain } from '@/lib/arrays';
import { ByteReader, ByteWriter } from '@/lib/bytes';
import { DAY, SECOND } from '@/lib/time/duration';
import type { DayTracks } from './track';

function writeTimes(writer: ByteWriter, times: Float64Array, start: number): void {
  writer.unsigned(times.length);
  let last = start;
  for (const time of times) {
    writer.unsigned((time - last) / SECOND);
    last = time;
  }
}

function readTimes(reader: ByteReader, start: number): Float64Array {
  const times = new Float64Array(reader.unsigned());
  for (let i = 0, time = start; i < times.length; i++) {
    time += reader.unsigned() * SECOND;
    times[i] = time;
  }
  return times;
}

export function packTracks(day: number, tracks: DayTracks): Buffer {
  const writer = new ByteWriter();
  const lists = new Map<Float64Array, number>();
  const heads = [...tracks].map(([id, { seen }]) => [id, obtain(lists, seen, () => lists.size)]);
  writer.text(JSON.stringify(heads));
  writer.unsigned(lists.size);
  for (const seen of lists.keys()) writeTimes(writer, seen, day * DAY);
  for (const { since, bikes, locks, flags } of tracks.values()) {
    writeTimes(writer, since, day * DAY);
    for (const values of [bikes, locks, flags])
      for (let i = 0; i < values.length; i++) writer.signed(at(values, i) - (i > 0 ? at(values, i - 1) : 0));
  }
  return deflateRawSync(writer.finish());
}

export function unpackTracks(day: number, packed: Buffer): DayTracks {
  const reader = new ByteReader(inflateRawSync(packed));
  const heads: [id: string, list: number][] = JSON.parse(reader.text());
  const lists = reader.list(() => readTimes(reader, day * DAY));
  const filled = <T extends Int16Array | Uint8Array>(values: T) => {
    for (let i = 0, value = 0; i < values.length; i++) {
      value += reader.signed();
      values[i] = value;
    }
    return values;
  };
  return new Map(
    heads.map(([id, list]) => {
      const since = readTimes(reader, day * DAY);
      const bikes = filled(new Int16Array(since.length));
      const locks = filled(new Int16Array(since.length));
      const flags = filled(new Uint8Array(since.length));
      return [id, { seen: at(lists, list), since, bikes, locks, flags }];
    }),
  );
}
