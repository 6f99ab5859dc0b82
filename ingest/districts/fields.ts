import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import type { JsonObject } from '@/lib/json';

/** A column of a table, or one property of every feature. An absent value is empty. */
export interface Field {
  name: string;
  values: string[];
}

export function fieldsOf(records: JsonObject[]): Field[] {
  const text = (value: unknown) =>
    typeof value === 'string' ? value.trim() : Number.isFinite(value) ? `${value}` : '';
  return [...new Set(records.flatMap(Object.keys))].map((name) => ({
    name,
    values: records.map((record) => text(record[name])),
  }));
}

export const namesOf = (fields: Field[]) => fields.map(({ name }) => name).join(', ') || 'none';

export const findField = (fields: Field[], wanted: string) =>
  fields.find(({ name }) => name === wanted) ?? fields.find(({ name }) => fold(name) === fold(wanted));

export function requireField(fields: Field[], wanted: string, flag: string): Field {
  const field = findField(fields, wanted);
  if (!field) throw new UserError(`${flag}: there is no "${wanted}" (there are: ${namesOf(fields)})`);
  return field;
}

/** Words, as against codes such as 030105, E05000026 or a UUID. */
export const isWords = ({ values }: Field) =>
  values.filter((value) => /\p{L}{2}/u.test(value) && !/^[\da-f{}-]{16,}$|\d{5}|^https?:/i.test(value)).length >
  values.length / 2;

const NAME = /name|na[vm]n|naam|nom\b|nom_|nombre|nome|nimi|nazwa|nazev|libell|label|назв|名|이름/i;

/** The field that tells the districts apart best, words before codes. */
export function chooseNameField(fields: Field[]): Field {
  const variety = ({ values }: Field) => new Set(values).size / values.length;
  const merit = (field: Field) => Number(isWords(field)) * 2 + Number(NAME.test(field.name)) * 0.5 + variety(field);
  const [best] = fields
    .filter(
      (field) => variety(field) > 0.5 && field.values.every((value) => value !== '' && !/^-?\d*\.\d+$/.test(value)),
    )
    .sort((a, b) => merit(b) - merit(a));
  if (!best)
    throw new UserError(`no field names every district: choose one with --name-field (there are: ${namesOf(fields)})`);
  return best;
}
