import type { TableColumn } from '@/lib/table';
import { HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { looseNumber } from '../common/reading';
import { labelOf, type Profile } from '../files/roles/profile';
import { firstRows } from './cells';
import { spaced, speaksOf } from './headers';
import { type Placed, placedOr } from './overrides';
import { isCutTo, lengthsOf, medianOf, type TripTimes } from './time-columns';

/** Finest first. */
const UNITS = [
  { name: 'milliseconds', size: 1, header: / ms |milli/, usual: Number.POSITIVE_INFINITY },
  { name: 'seconds', size: SECOND, header: / s |sec|seg|sek|сек|초|秒/, usual: 30_000 },
  { name: 'minutes', size: MINUTE, header: /min|мин|분|分/, usual: 100 },
  { name: 'hours', size: HOUR, header: / h | hrs? |hours|horas|stunden/, usual: 0 },
];

export interface DurationColumn {
  profile: Profile;
  unit: (typeof UNITS)[number];
}

const CLOCK = /^(?:(\d+)(?: days?,? |[.:](?=\d+:\d\d:)))?(\d+):(\d+)(?::(\d\d(?:\.\d+)?))?$/;
const IN_WORDS =
  /^(?:PT)?(?:(\d+)\s*d[a-z]*\.?\s*)?(?:(\d+)\s*h[a-z]*\.?\s*)?(?:(\d+)\s*m[a-z]*\.?\s*)?(?:([\d.]+)\s*s[a-z]*\.?)?$/i;

/** No length in seconds or less has three decimals after a comma. */
const THOUSANDS = /^\d{1,3}([,'\s])\d{3}(?:\1\d{3})*(?:[.,]\d+)?$/;
const POINTED_THOUSANDS = /^\d{1,3}(?:(\.)\d{3})*$/;

/** 1.582 is thousands if no number in the column is written otherwise, and not all of them could be decimals. */
function thousandsIn({ column }: Profile): RegExp {
  const texts = column.values.slice(1, 1000).map((value) => String(value).trim());
  const isPointed =
    texts.some((text) => text.includes('.')) &&
    texts.every((text) => POINTED_THOUSANDS.test(text) || !/^\d/.test(text));
  return isPointed && texts.some((text) => /^\d+$|\..*\./.test(text)) ? POINTED_THOUSANDS : THOUSANDS;
}

/** In seconds, from a number in the column's unit, "0:12:05" or "12m 5s"; else NaN. The unit is also that of the 05 in "12:05". */
function secondsIn(value: unknown, unit: number, thousands: RegExp): number {
  const text = typeof value === 'string' ? value.trim() : '';
  const separator = unit <= SECOND ? thousands.exec(text)?.[1] : undefined;
  const number = looseNumber(separator ? text.replaceAll(separator, '') : value);
  if (!Number.isNaN(number) || text === '') return (number * unit) / SECOND;
  const match = CLOCK.exec(unit <= SECOND && /^\d+:\d\d$/.test(text) ? `0:${text}` : text) ?? IN_WORDS.exec(text);
  if (!match) return Number.NaN;
  const [, days = 0, hours = 0, minutes = 0, seconds = 0] = match;
  return ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
}

export function readDurations(
  profile: Profile,
  unit: number,
  { values, codes }: TableColumn = firstRows(profile),
): Float64Array {
  const thousands = thousandsIn(profile);
  const byCode = new Float64Array(values.map((value) => secondsIn(value, unit, thousands)));
  const seconds = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) seconds[row] = byCode[codes[row] ?? 0] ?? Number.NaN;
  return seconds;
}

/** The column and unit that agree best with the times, whatever its header says. */
function matching(candidates: Profile[], lengths: Float64Array, slack: number): DurationColumn | undefined {
  const known = lengths.filter((length) => length >= 0).length;
  const fits = candidates.flatMap((profile) =>
    UNITS.map((unit) => {
      const agreeing = readDurations(profile, unit.size).filter((seconds, row) => {
        const length = lengths[row] ?? Number.NaN;
        return Math.abs(seconds * SECOND - length) <= slack + Math.min(unit.size, MINUTE) + length / 50;
      });
      return { profile, unit, share: agreeing.length / known };
    }),
  );
  const isNumber = ({ profile }: DurationColumn) => Number(profile.share.number > 0.5);
  return fits
    .filter(({ share }) => share >= 0.7)
    .sort((a, b) => isNumber(b) - isNumber(a) || a.unit.size - b.unit.size || b.share - a.share)[0];
}

/** With no times to check it by: the unit that the header names, or else the one in which a usual ride is that long. */
function unitOf(profile: Profile): { unit: DurationColumn['unit'] | undefined; isGuess: boolean } {
  const isNumber = profile.share.number > 0.5;
  const named = isNumber ? UNITS.find(({ header }) => header.test(spaced(profile.header))) : undefined;
  const median = medianOf(readDurations(profile, SECOND));
  const isGuess = !named && isNumber;
  return { unit: named ?? UNITS.findLast(({ usual }) => median < usual), isGuess };
}

/** The column that holds the length of each trip, if any does. */
export function findDuration(
  profiles: Profile[],
  { start, end }: TripTimes,
  placed: Placed,
  notes: string[],
): DurationColumn | undefined {
  const isNamed = (each: Profile) =>
    speaksOf(each.header, 'duration') &&
    !speaksOf(each.header, 'otherDuration') &&
    each !== start?.minute &&
    each !== end?.minute;
  const named = placedOr(placed, 'duration', profiles.find(isNamed));
  if (start && end && !isCutTo(start, HOUR)) {
    const slack = isCutTo(start, MINUTE) ? MINUTE : 2 * SECOND;
    // In a few rows any number may agree by chance.
    const mayBe = (each: Profile) => isNamed(each) || each.filled >= 20;
    const candidates = profiles.filter((each) => (placed.has('duration') ? each === named : mayBe(each)));
    const found = matching(candidates, lengthsOf(start, end), slack);
    if (named && !found)
      notes.push(`"${labelOf(named)}" agrees with the times in no unit, so durations are taken from the times.`);
    return found;
  }
  const checked = named && start && end && matching([named], lengthsOf(start, end), 2 * SECOND);
  if (checked) return checked;
  // Times that are cut to the hour cannot check it, and an operator may call it only "rent".
  const profile = named ?? profiles.find((each) => each.share.clock > 0.8 && start?.clock === undefined && end);
  if (!profile) return undefined;
  const { unit, isGuess } = unitOf(profile);
  if (unit && isGuess) notes.push(`"${labelOf(profile)}" is read as ${unit.name}, going by the size of its values.`);
  return unit && { profile, unit };
}
