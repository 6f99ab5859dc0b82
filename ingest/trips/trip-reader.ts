import { obtain } from '@/lib/arrays';
import { mix, PairIndex } from '@/lib/pair-index';
import { DAY, SECOND } from '@/lib/time/duration';
import { Fault, isBlank } from '../common/reading';
import { type DateOrder, isPlausible } from '../common/times';
import type { Profile } from '../files/roles/profile';
import type { RowBatch } from '../files/source-table';
import type { LoadContext } from '../files/table-loader';
import { cellReader, cellsOf } from './cells';
import type { DayBuffers } from './day-buffers';
import { readDurations } from './durations';
import { bikeOf, riderOf } from './kinds';
import type { TripLayout } from './layout';
import { hashOfId, hashRawIds } from './raw';
import type { ImportPlaces } from './stations';
import { readBothTimes, type TripClock } from './times';

/** Serials stay small integers. */
const SERIALS = 2 ** 30;
const LONGEST_SECONDS = 2 ** 30;

/** The words for riders and bikes, numbered. The first is none. */
export class Labels {
  readonly all: (string | undefined)[] = [undefined];
  private readonly numbers = new Map<string, number>();

  numberOf(label: string | undefined): number {
    return label === undefined ? 0 : obtain(this.numbers, label, () => this.all.push(label) - 1);
  }
}

/**
 * Gives each trip of one file its serial: a hash of what the file says of it, or the next that is free in that second.
 * So two trips that look alike are both kept, and a trip that comes again in another import takes its own place.
 */
export class Serials {
  private readonly byDay = new Map<number, PairIndex>();
  /** Where to go on from, for a trip that has come many times. */
  private readonly lastGiven = new Map<string, number>();

  next(day: number, second: number, hash: number): number {
    const taken = this.byDay.get(day) ?? obtain(this.byDay, day, () => new PairIndex());
    const { size } = taken;
    let serial = hash & (SERIALS - 1);
    if (taken.add(second, serial) === size) return serial;
    const key = `${day} ${second} ${serial}`;
    const last = this.lastGiven.get(key);
    serial = last ?? serial;
    // A long step, so that a second with many alike does not run into the serials of others.
    let steps = 0;
    for (; taken.add(second, serial) < size; steps++) serial = (serial + 0x2545f491) & (SERIALS - 1);
    if (last !== undefined || steps > 8) this.lastGiven.set(key, serial);
    return serial;
  }
}

export interface TableParts {
  file: string;
  layout: TripLayout;
  /** The positions of the columns that may have been left as bytes. */
  uncoded: number[];
  order: DateOrder;
  clock: TripClock;
  places: ImportPlaces;
  labels: Labels;
  serials: Serials;
  buffers: DayBuffers;
  context: LoadContext;
}

function timeFault(written: unknown, instant: number): Fault {
  if (!Number.isNaN(instant)) return new Fault('a time before 2000 or in the future', written);
  return isBlank(written) ? new Fault('no time') : new Fault('a time that cannot be read', written);
}

/** Puts a batch's trips into the buffers, and returns when the first and the last began. Only a bad start time rejects a row. */
export function readTrips(batch: RowBatch, parts: TableParts): { first: number; last: number } {
  const { file, layout, order, clock, places, labels, serials, buffers, context } = parts;
  const { rowCount } = batch;
  const { startTime, endTime, duration, rider, identity } = layout;
  const cells = cellsOf(batch, parts.uncoded);
  const numbered = (profile: Profile | undefined, numberOf: (value: unknown) => number) => {
    const numbers = new Int32Array(rowCount);
    if (!profile) return numbers;
    const { values, codes } = cells.coded(profile);
    const byCode = new Int32Array(values.map(numberOf));
    for (let row = 0; row < rowCount; row++) numbers[row] = byCode[codes[row] ?? 0] ?? 0;
    return numbers;
  };

  const { starts, ends } = readBothTimes(startTime, endTime, cells, order);
  const lengths = duration
    ? readDurations(duration.profile, duration.unit.size, cells.coded(duration.profile))
    : new Float64Array(rowCount).fill(Number.NaN);
  const instants = clock.resolve(starts, ends, lengths);
  const from = places.read(layout.start, cells);
  const to = places.read(layout.end, cells);
  const riders = numbered(rider, (value) => labels.numberOf(riderOf(value, rider?.header ?? '')));
  const bikes = numbered(layout.bike, (value) => labels.numberOf(bikeOf(value, layout.bike?.header ?? '')));
  const rawIds = identity && cells.raw(identity);
  const identities = rawIds ? hashRawIds(rawIds, identity.position, rowCount) : numbered(identity, hashOfId);

  const { from: earliest = 0, to: latest = Number.POSITIVE_INFINITY } = context.range;
  const now = Date.now();
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < rowCount; row++) {
    const instant = instants[row] ?? Number.NaN;
    if (!isPlausible(instant, now)) {
      const written = [startTime.date, startTime.clock, startTime.minute].map((each) => cellReader(cells, each)(row));
      context.reject(timeFault(written.join(' ').trim(), instant), `${file} line ${batch.lineOf(row)}`);
      continue;
    }
    if (instant < earliest || instant >= latest) {
      context.tally.outside++;
      continue;
    }
    if (instant < first) first = instant;
    if (instant > last) last = instant;
    const day = Math.floor(instant / DAY);
    const second = (instant - day * DAY) / SECOND;
    const length = lengths[row] ?? Number.NaN;
    const seconds = length <= LONGEST_SECONDS ? Math.round(length) : -1;
    const hash = mix(mix(mix(mix(0, from.hashes[row] ?? 0), to.hashes[row] ?? 0), seconds), identities[row] ?? 0);
    const serial = serials.next(day, second, hash);
    buffers
      .bufferFor(day)
      .push(second, serial, seconds, from.numbers[row] ?? 0, to.numbers[row] ?? 0, riders[row] ?? 0, bikes[row] ?? 0);
  }
  return { first, last };
}
