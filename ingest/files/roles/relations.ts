import { at } from '@/lib/arrays';
import { combineColumns, type TableColumn } from '@/lib/table';
import { numberAt, type Profile } from './profile';

// How the columns of a sample stand to one another.

/** A code for each row, the same where all these columns agree. */
export function keyOf(profiles: readonly Profile[], rowCount: number): Int32Array {
  const none: TableColumn = { values: [undefined], codes: new Int32Array(rowCount) };
  const [first = none, ...others] = profiles.map(({ column }) => column);
  return others.reduce((a, b) => combineColumns(a, b, () => true), first).codes;
}

/** Keys are dense: none is larger than the number of rows. */
export function countDistinct(key: Int32Array): number {
  const seen = new Uint8Array(key.length + 1);
  let count = 0;
  for (let row = 0; row < key.length; row++) {
    const code = key[row] ?? 0;
    if (seen[code] === 0) count++;
    seen[code] = 1;
  }
  return count;
}

/** Each row, with the last row before it that has the same key. */
export type Steps = [before: number, row: number][];

export function stepsWithin(key: Int32Array): Steps {
  const last = new Map<number, number>();
  const steps: Steps = [];
  key.forEach((code, row) => {
    const before = last.get(code);
    if (before !== undefined) steps.push([before, row]);
    last.set(code, row);
  });
  return steps;
}

/** The share of the rows that are alike to an earlier one in all these columns. */
export const clashShare = (profiles: readonly Profile[], rowCount: number) =>
  rowCount === 0 ? 0 : 1 - countDistinct(keyOf(profiles, rowCount)) / rowCount;

export const countChanges = ({ column: { codes } }: Profile, steps: Steps) =>
  steps.reduce((sum, [before, row]) => sum + Number(codes[before] !== codes[row]), 0);

export const sumAt = (profiles: readonly Profile[], row: number) =>
  profiles.reduce((sum, profile) => sum + numberAt(profile, row), 0);

/** The share of the rows in which `test` holds, among those where both columns have numbers; 0 if there are none. */
export function shareWhere(a: Profile, b: Profile, test: (a: number, b: number, row: number) => boolean): number {
  let [passed, tried] = [0, 0];
  for (let row = 0; row < a.column.codes.length; row++) {
    const [x, y] = [numberAt(a, row), numberAt(b, row)];
    if (Number.isNaN(x + y)) continue;
    tried++;
    if (test(x, y, row)) passed++;
  }
  return passed / (tried || 1);
}

/**
 * How far two counts are from keeping a constant sum: 0 if one always gains what the other loses, as bikes and free
 * docks do; about 0.7 if they have nothing to do with each other; 1 if neither moves.
 */
export function imbalance(a: readonly Profile[], b: readonly Profile[], steps: Steps): number {
  let [left, moved] = [0, 0];
  for (const [before, row] of steps) {
    const [x, y] = [sumAt(a, row) - sumAt(a, before), sumAt(b, row) - sumAt(b, before)];
    if (Number.isNaN(x + y)) continue;
    left += Math.abs(x + y);
    moved += Math.abs(x) + Math.abs(y);
  }
  return moved === 0 ? 1 : left / moved;
}

/** Broken bikes and docks come and go, so the sum is only nearly constant. */
export const BALANCED = 0.3;

/** From 0 to 1: how much closer the values of `others` are over these steps than between rows taken at random. */
export function steadiness(others: readonly Profile[], steps: Steps): number {
  const scores = others.map((profile) => {
    const { codes } = profile.column;
    const distance = (a: number, b: number) =>
      profile.share.count > 0.8
        ? Math.abs(numberAt(profile, a) - numberAt(profile, b)) || 0
        : Number(codes[a] !== codes[b]);
    let [near, far] = [0, 0];
    for (const [before, row] of steps) {
      near += distance(before, row);
      far += distance(Math.floor(((row * 0.618034) % 1) * codes.length), row);
    }
    return far === 0 ? 0 : Math.max(0, 1 - near / far);
  });
  return scores.reduce((a, b) => a + b, 0) / (scores.length || 1);
}

/** Whether a column counts the rows: 0, 1, 2 and so on. */
export const isRowNumber = (profile: Profile) =>
  profile.filled > 1 && profile.column.codes.every((_, row) => numberAt(profile, row) === numberAt(profile, 0) + row);

export const median = (values: number[]) => quantile(values, 0.5);

export const quantile = (values: number[], share: number) =>
  values.length === 0
    ? Number.NaN
    : at(Float64Array.from(values).sort(), Math.floor(share * (values.length - 1) + 0.5));
