import { mix } from '@/lib/pair-index';
import { HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { bareId } from '@/store/trips/join';
import { type DateOrder, parseTime, type WrittenTime } from '../common/times';
import type { RawCells } from '../files/source-table';

// Nearly every trip has a time and an id of its own, so a dictionary saves nothing, and a string for each is most of an
// import's work. These read the usual spellings from a file's bytes, and hand anything else to the general code.

const [QUOTE, SPACE, COLON, POINT, ZERO, PLUS, MINUS, SLASH, T, Z] = Buffer.from('" :.0+-/TZ');

/** A time for each row, to the second and as it was written. NaN where there is none. */
export interface WrittenTimes {
  times: Float64Array;
  /** 1 where the time has an offset, and so is a moment and not what some clock showed. */
  isInstant: Uint8Array;
}

export const millisecondsOf = (time: WrittenTime | undefined) =>
  time === undefined ? Number.NaN : Math.floor(('wall' in time ? time.wall : time.instant) / SECOND) * SECOND;

/** Too large for any part of a time, and unlike NaN it keeps the arithmetic whole. */
const NO_DIGIT = 1000;
/** A prime, and more than the days of a year. */
const DATES_HELD = 4093;

const digitAt = (bytes: Buffer, at: number) => {
  const digit = (bytes[at] ?? 0) - 48;
  return digit >= 0 && digit <= 9 ? digit : NO_DIGIT;
};
const pairAt = (bytes: Buffer, at: number) => digitAt(bytes, at) * 10 + digitAt(bytes, at + 1);

/** The same as `parseTime` of each cell. */
export function readRawTimes(raw: RawCells, position: number, rowCount: number, order: DateOrder): WrittenTimes {
  const { bytes } = raw;
  const times = new Float64Array(rowCount);
  const isInstant = new Uint8Array(rowCount);
  const [dates, midnights] = [new Float64Array(DATES_HELD), new Float64Array(DATES_HELD)];

  /** Stores a date, an hour and minutes, and maybe seconds, their fraction and an offset; or returns false. */
  function readPlain(row: number, start: number, end: number): boolean {
    let at = start;
    // The date in base 13, so that one number tells it from any other.
    let date = 1;
    let slot = 0;
    let separators = 0;
    for (; at < end && at - start <= 10; at++) {
      const byte = bytes[at];
      const digit = byte === MINUS ? 10 : byte === POINT ? 11 : byte === SLASH ? 12 : digitAt(bytes, at);
      if (digit === NO_DIGIT) break;
      if (digit >= 10) separators++;
      date = date * 13 + digit;
      slot = (slot * 13 + digit) | 0;
    }
    if (separators !== 2 || (bytes[at] !== SPACE && bytes[at] !== T)) return false;
    const dateEnd = at++;
    const isShort = bytes[at + 1] === COLON;
    const hour = isShort ? digitAt(bytes, at) : pairAt(bytes, at);
    at += isShort ? 1 : 2;
    const minute = bytes[at] === COLON ? pairAt(bytes, at + 1) : NO_DIGIT;
    at += 3;
    let second = 0;
    if (at < end && bytes[at] === COLON) {
      second = pairAt(bytes, at + 1);
      at += 3;
      if (bytes[at] === POINT && digitAt(bytes, at + 1) < 10) for (at++; digitAt(bytes, at) < 10; ) at++;
    }
    const hasOffset = at + 6 === end && (bytes[at] === PLUS || bytes[at] === MINUS) && bytes[at + 3] === COLON;
    const hours = hasOffset ? pairAt(bytes, at + 1) : 0;
    const minutes = hasOffset ? pairAt(bytes, at + 4) : 0;
    const isWhole = at === end || hasOffset || (at + 1 === end && bytes[at] === Z);
    if (!(isWhole && hour < 24 && minute < 60 && second < 60 && hours < 15 && minutes < 60)) return false;
    slot = (slot & 0x3fffffff) % DATES_HELD;
    if (dates[slot] !== date) {
      dates[slot] = date;
      midnights[slot] = millisecondsOf(parseTime(bytes.toString('latin1', start, dateEnd), order));
    }
    const midnight = midnights[slot] ?? Number.NaN;
    const offset = hours * HOUR + minutes * MINUTE;
    times[row] =
      midnight + hour * HOUR + minute * MINUTE + second * SECOND + (bytes[at] === MINUS ? offset : 0 - offset);
    isInstant[row] = at === end ? 0 : 1;
    return !Number.isNaN(midnight);
  }

  for (let row = 0; row < rowCount; row++) {
    const start = raw.startOf(row, position);
    const end = raw.endOf(row, position);
    const quotes = bytes[start] === QUOTE && bytes[end - 1] === QUOTE ? 1 : 0;
    if (readPlain(row, start + quotes, end - quotes)) continue;
    const time = parseTime(raw.textOf(row, position), order);
    times[row] = millisecondsOf(time);
    isInstant[row] = time && 'instant' in time ? 1 : 0;
  }
  return { times, isInstant };
}

/** Stored ids are made with it, so it must never change. */
export function hashOf(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return mix(0, hash);
}

export const hashOfId = (value: unknown) => hashOf(bareId(String(value ?? '')));

/** The same as `hashOfId` of each cell. */
export function hashRawIds(raw: RawCells, position: number, rowCount: number): Int32Array {
  const { bytes } = raw;
  const hashes = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    let at = raw.startOf(row, position);
    let end = raw.endOf(row, position);
    if (end - at > 1 && bytes[at] === QUOTE && bytes[end - 1] === QUOTE) [at, end] = [at + 1, end - 1];
    let hash = end - at;
    // Digits and letters, and no zero in front that a number would lose.
    let isPlain = bytes[at] !== ZERO;
    for (; isPlain && at < end; at++) {
      const byte = bytes[at] ?? 0;
      isPlain = byte >= 48 && byte < 127;
      hash = (Math.imul(hash, 31) + byte) | 0;
    }
    hashes[row] = isPlain ? mix(0, hash) : hashOfId(raw.textOf(row, position));
  }
  return hashes;
}
