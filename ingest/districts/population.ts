import { parse } from 'csv-parse/sync';
import * as z from 'zod';
import { at } from '@/lib/arrays';
import { messageOf, UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import { type Field, isWords, namesOf, requireField } from './fields';
import { filesIn, textOf } from './layer';

const PEOPLE =
  /(^|[^a-z])pop|popul|befolk|folke|einwohner|inwoner|habitant|poblaci|popolaz|ludno|residents|населен|人口|인구/i;
const NOT_A_COUNT = /dens|dichte|per[_ ]|share|pct|percent|change|%/i;

const isAboutPeople = ({ name }: Field) => PEOPLE.test(name) && !NOT_A_COUNT.test(name);

/** People come whole, so 55,628 and 55.628 are both thousands. NaN for what is no count. */
function peopleIn(text: string): number | null {
  if (text === '') return null;
  if (/^\d{1,3}([,.'\s]\d{3})+$/.test(text)) return Number(text.replace(/\D/g, ''));
  return /^\d+([.,]0+)?$/.test(text) ? Number.parseInt(text, 10) : Number.NaN;
}

const isCounts = ({ values }: Field) => !values.some((value) => Number.isNaN(peopleIn(value)));

export function populationsIn(field: Field): (number | null)[] {
  const odd = field.values.find((value) => Number.isNaN(peopleIn(value)));
  if (odd !== undefined) throw new UserError(`"${field.name}" holds "${odd}", which is not a number of people`);
  return field.values.map(peopleIn);
}

/** The one field that plainly is the population, if there is just one. */
export function plainPopulation(fields: Field[]): Field | undefined {
  const found = fields.filter((field) => isAboutPeople(field) && isCounts(field));
  return found.length === 1 ? found[0] : undefined;
}

export async function readTable(path: string, name: string): Promise<Field[]> {
  const [bytes, second] = (await filesIn(path, name)).values();
  if (!bytes || second) throw new UserError(`${name}: the population must be one CSV file`);
  const text = textOf(bytes);
  const count = (delimiter: string) => text.split('\n', 1).join().split(delimiter).length;
  const [delimiter] = [',', ';', '\t'].sort((a, b) => count(b) - count(a));
  try {
    const options = { delimiter, trim: true, skip_empty_lines: true, skip_records_with_empty_values: true };
    const [header = [], ...rows] = z.array(z.array(z.string())).parse(parse(text, options));
    return header.map((each, i) => ({ name: each, values: rows.map((row) => at(row, i)) }));
  } catch (error) {
    throw new UserError(`${name}: it cannot be read as CSV: ${messageOf(error)}`);
  }
}

/** O'Hare is OHARE, and 01 is 1. */
const keyOf = (text: string) =>
  fold(text)
    .replaceAll(' ', '')
    .replace(/^0+(?=\d)/, '');

interface Join {
  field: Field;
  column: Field;
  /** For each feature, its row of the table. */
  rows: (number | undefined)[];
  matched: number;
}

function joinOn(field: Field, column: Field): Join {
  const keys = column.values.map(keyOf);
  const rowOf = new Map(keys.map((key, row) => [key, row]));
  for (const [row, key] of keys.entries()) if (key === '' || rowOf.get(key) !== row) rowOf.delete(key);
  const rows = field.values.map((value) => rowOf.get(keyOf(value)));
  return { field, column, rows, matched: new Set(rows.filter((row) => row !== undefined)).size };
}

const disagree = (a: Join, b: Join) =>
  a.rows.some((row, i) => row !== undefined && b.rows[i] !== undefined && b.rows[i] !== row);

/** Any two lists of small numbers match, so names have the last word, and a mere row number the least. */
function chooseJoin(fields: Field[], columns: Field[]): Join {
  const all = fields
    .flatMap((field) => columns.map((column) => joinOn(field, column)))
    .filter(({ matched, field, column }) => matched > Math.min(field.values.length, column.values.length) / 2)
    .sort((a, b) => b.matched - a.matched);
  const byName = all.find(({ field }) => isWords(field));
  const [best, ...others] = byName ? all.filter((join) => !disagree(join, byName)) : all;
  if (!best)
    throw new UserError(
      `none of the table's columns (${namesOf(columns)}) matches a field of the districts (${namesOf(fields)})`,
    );
  const rival = others.find((join) => join.matched === best.matched && disagree(join, best));
  if (!rival) return best;
  const choices = [best, rival].map(({ field, column }) => `--join ${field.name}=${column.name}`);
  throw new UserError(`the table matches the districts in more than one way: give ${choices.join(' or ')}`);
}

export interface JoinChoices {
  populationColumn?: string;
  /** FIELD=COLUMN. */
  join?: string;
}

/** Each feature's population from a table, and its row there. */
export function joinPopulation(fields: Field[], columns: Field[], choices: JoinChoices) {
  const [field, column = ''] = choices.join?.split('=') ?? [];
  const given = choices.populationColumn && requireField(columns, choices.populationColumn, '--population-column');
  const named = given || plainPopulation(columns);
  const keys = columns.filter((each) => each !== named);
  const join =
    field === undefined
      ? chooseJoin(fields, keys)
      : joinOn(requireField(fields, field, '--join'), requireField(columns, column, '--join'));
  const counts = named ? [named] : keys.filter((each) => each !== join.column && isCounts(each));
  const [people, rival] = counts;
  if (!people || rival)
    throw new UserError(`say which column is the population with --population-column (there are: ${namesOf(columns)})`);
  const populations = populationsIn(people);
  return {
    rows: join.rows,
    populations: join.rows.map((row) => (row === undefined ? null : at(populations, row))),
    source: `column "${people.name}", where "${join.column.name}" matches "${join.field.name}"`,
  };
}
