import { at } from '@/lib/arrays';
import type { TableColumn } from '@/lib/table';
import { isBlank, looseFlag, looseNumber } from '../../common/reading';
import { isTimeOfDay, timeShape } from '../../common/times';
import type { SourceTable } from '../source-table';
import { pointIn } from './points';

const KINDS = ['moment', 'date', 'clock', 'number', 'whole', 'count', 'decimal', 'flag', 'point', 'words'] as const;

/**
 * What a value can be; it can be several. A `moment` is a date with a time of day, a `count` a whole number that a
 * station could hold, a `decimal` as precise as a coordinate, and `words` text that is more like a name than an id.
 */
export type Kind = (typeof KINDS)[number];

/** What the first rows show of a column. */
export interface Profile {
  position: number;
  header: string;
  /** Equal values have one code, and all blanks have code 0. */
  column: TableColumn;
  /** By code; NaN where the value is no number. */
  numbers: Float64Array;
  /** Rows that are not blank. */
  filled: number;
  distinct: number;
  /** Of the numbers; NaN if there are none. */
  min: number;
  max: number;
  /** The share of the filled rows that are of each kind. */
  share: Record<Kind, number>;
}

const LARGEST_COUNT = 9999;
/** How many rows are looked at for the shares. */
const TRIED = 200;

function kindsOf(value: unknown): Kind[] {
  const number = looseNumber(value);
  const text = typeof value === 'string' ? value.trim() : '';
  const shape = timeShape(value);
  const is: Record<Kind, boolean> = {
    moment: shape === 'moment',
    date: shape === 'date',
    clock: isTimeOfDay(value),
    number: Number.isFinite(number),
    whole: Number.isInteger(number),
    count: Number.isInteger(number) && number >= 0 && number <= LARGEST_COUNT,
    decimal: Math.abs(number) <= 180 && Math.abs(number * 100 - Math.round(number * 100)) > 1e-6,
    flag: looseFlag(value, true) !== undefined,
    point: Number.isNaN(number) && !shape && pointIn(value) !== undefined,
    words: !shape && /\p{L}/u.test(text) && (/[\s\P{ASCII}]/u.test(text) || !/\d/.test(text)),
  };
  return KINDS.filter((kind) => is[kind]);
}

function tidy({ values, codes }: TableColumn): TableColumn {
  const known = new Map<unknown, number>();
  const tidied: unknown[] = [undefined];
  const newCodes = new Int32Array(values.length).fill(-1);
  const recode = (code: number) => {
    const value = values[code];
    if (isBlank(value)) return 0;
    const key = value instanceof Date ? value.getTime() : Array.isArray(value) ? value.join() : value;
    if (!known.has(key)) known.set(key, tidied.push(value) - 1);
    return known.get(key) ?? 0;
  };
  const recoded = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] ?? 0;
    if (newCodes[code] === -1) newCodes[code] = recode(code);
    recoded[row] = newCodes[code] ?? 0;
  }
  return { values: tidied, codes: recoded };
}

export function profileColumn(raw: TableColumn, header = '', position = 0): Profile {
  const column = tidy(raw);
  const numbers = Float64Array.from(column.values, looseNumber);
  const finite = numbers.filter(Number.isFinite).sort();
  const filled = column.codes.includes(0) ? column.codes.filter((code) => code !== 0) : column.codes;
  const tried = Math.min(TRIED, filled.length);
  const share = {
    moment: 0,
    date: 0,
    clock: 0,
    number: 0,
    whole: 0,
    count: 0,
    decimal: 0,
    flag: 0,
    point: 0,
    words: 0,
  };
  const weights = new Map<number, number>();
  for (let i = 0; i < tried; i++) {
    // Steps of the golden ratio, as even steps could land on one station in every snapshot.
    const code = at(filled, tried === filled.length ? i : Math.floor(((i * 0.618034) % 1) * filled.length));
    weights.set(code, (weights.get(code) ?? 0) + 1);
  }
  for (const [code, weight] of weights) for (const kind of kindsOf(column.values[code])) share[kind] += weight;
  for (const kind of KINDS) share[kind] /= tried || 1;
  return {
    position,
    header,
    column,
    numbers,
    filled: filled.length,
    distinct: column.values.length - 1,
    min: finite[0] ?? Number.NaN,
    max: finite.at(-1) ?? Number.NaN,
    share,
  };
}

const profiles = new WeakMap<SourceTable['sample'], Profile[]>();

/** A profile of each column of a table's sample, made once. */
export function profileTable({ headers, sample }: Pick<SourceTable, 'headers' | 'sample'>): Profile[] {
  const made =
    profiles.get(sample) ?? headers.map((header, i) => profileColumn(at(sample.columns, i), header.trim(), i));
  profiles.set(sample, made);
  return made;
}

/** Whether nearly all of a column is of one of these kinds. A few bad rows are to be expected in any file. */
export const isMostly = (profile: Profile, ...kinds: Kind[]) =>
  kinds.reduce((sum, kind) => sum + profile.share[kind], 0) >= 0.8;

export const numberAt = ({ numbers, column }: Profile, row: number) => at(numbers, at(column.codes, row));

/** What messages call a column. */
export const labelOf = ({ header, position }: Pick<Profile, 'header' | 'position'>) =>
  header || `column ${position + 1}`;

/** How `--column` can be given it. */
export const flagValueOf = ({ header, position }: Profile) =>
  /^[\p{L}_][\p{L}\w.]*$/u.test(header) ? header : position + 1;
