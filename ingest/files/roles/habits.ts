import type { ColumnField } from './column-names';
import type { Draft } from './draft';
import { labelOf, numberAt, type Profile } from './profile';
import type { Steps } from './relations';

// Ways of writing a table that would give wrong figures if its cells were taken as they stand.

export const SUM =
  /^\s*(grand )?(total[ets]?|totaal|sum|summe|suma|somme|gesamt|all|razem|итого|всего|합계|合計|合计|总计|總計)\s*$/i;

/** The counts in which 0 is left out, as Protocol Buffers and some spreadsheets do: it never occurs, and blanks follow 1 or 2. */
export function findBlankZeros(draft: Draft, steps: Steps): ColumnField[] {
  return (['bicycles', 'locks'] as const).filter((field) => {
    const [counts, second] = draft.roles.get(field) ?? [];
    if (!counts || second || counts.min !== 1) return false;
    const { codes } = counts.column;
    const last = steps.filter(([before, row]) => codes[row] === 0 && codes[before] !== 0);
    if (last.length < 5 || last.filter(([before]) => numberAt(counts, before) <= 2).length < last.length * 0.6)
      return false;
    draft.notes.push(`${labelOf(counts)} is never 0, and is blank when it runs out, so its blanks are read as 0.`);
    return true;
  });
}

/** The id of a station that is the sum of the others. */
export function findSumStation(draft: Draft, [station]: Profile[]): string | undefined {
  const id = station?.column.values.find((value) => typeof value === 'string' && SUM.test(value));
  if (typeof id !== 'string' || !station || station.distinct < 3) return undefined;
  draft.notes.push(`The rows of "${id}" are sums and no station's, and are rejected.`);
  return id;
}
