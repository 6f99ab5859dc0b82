import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import { COLUMN_FIELDS, type ColumnField, fieldNamed } from './column-names';

/** From `--column`: a header, a position from 1, several joined by +, or nothing to leave the field out. */
export type Overrides = ReadonlyMap<ColumnField, string>;

export function parseOverrides(pairs: string[]): Map<ColumnField, string> {
  return new Map(
    pairs.map((pair) => {
      const [, name = '', header = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      const field = fieldNamed(name);
      if (!field)
        throw new UserError(`--column takes field=header, not "${pair}"; the fields are ${COLUMN_FIELDS.join(', ')}`);
      return [field, header.trim()];
    }),
  );
}

function findColumn(headers: readonly string[], wanted: string): number | undefined {
  if (/^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= headers.length) return Number(wanted) - 1;
  const tests = [
    (header: string) => header === wanted,
    (header: string) => header.endsWith(`.${wanted}`),
    (header: string) => fold(header) === (fold(wanted) || wanted),
  ];
  return tests.map((test) => headers.findIndex(test)).find((position) => position >= 0);
}

/** The positions that an override names; undefined if any is not there. */
export function findColumns(headers: readonly string[], wanted: string): number[] | undefined {
  const whole = findColumn(headers, wanted);
  if (whole !== undefined) return [whole];
  const names = wanted.split('+').map((name) => name.trim());
  const parts = names.flatMap((name) => (name === '' ? [] : (findColumn(headers, name) ?? [])));
  return parts.length === names.length ? parts : undefined;
}
