import { existsSync } from 'node:fs';
import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { plural, readValues } from '@/lib/values';
import type { District } from '@/store/districts/districts';
import type { Store } from '@/store/store';
import { chooseNameField, type Field, fieldsOf, findField, namesOf, requireField } from './fields';
import { readLayer } from './layer';
import { joinPopulation, plainPopulation, populationsIn, readTable } from './population';
import { locate } from './projection';

const text = z.string().min(1).optional();
const choices = z.strictObject({ nameField: text, population: text, populationColumn: text, join: text, crs: text });

export interface NamedFile {
  path: string;
  name: string;
}

/** `table` is the population's file. Only the command line may instead name one in `population`. */
interface Files {
  shapes: NamedFile;
  table?: NamedFile;
  mayReadPaths?: boolean;
}

async function readPopulation(fields: Field[], given: z.infer<typeof choices>, { table, mayReadPaths }: Files) {
  const { population } = given;
  const field = population === undefined ? plainPopulation(fields) : findField(fields, population);
  const isPath = population !== undefined && !field && mayReadPaths && existsSync(population);
  const file = isPath ? { path: population, name: population } : table;
  if (file) return joinPopulation(fields, await readTable(file.path, file.name), given);
  if (field) return { populations: populationsIn(field), source: `field "${field.name}"`, rows: undefined };
  if (population === undefined) return undefined;
  throw new UserError(`--population: "${population}" is neither a file nor a field (there are: ${namesOf(fields)})`);
}

/** Replaces a system's districts with those of a file, and says what it made of it. A failure changes nothing. */
export async function loadDistricts(store: Store, systemId: string, files: Files, input: unknown): Promise<string[]> {
  const given = readValues(choices, input);
  const system = store.systems.get(systemId);
  const whole = await readLayer(files.shapes.path, files.shapes.name);
  const layer = { ...whole, shapes: whole.shapes.filter(({ polygons }) => polygons.length > 0) };
  if (layer.shapes.length === 0) throw new UserError(`${files.shapes.name}: it has no polygons`);
  const stations = store.stations.list(system.id).flatMap(({ location }) => location ?? []);
  const located = locate(layer, given.crs, stations);

  const fields = fieldsOf(layer.shapes.map((shape) => shape.fields));
  const names = given.nameField ? requireField(fields, given.nameField, '--name-field') : chooseNameField(fields);
  if (names.values.includes(''))
    throw new UserError(`--name-field: feature ${names.values.indexOf('') + 1} has no "${names.name}"`);
  const people = await readPopulation(fields, given, files);

  const parts = new Map<string, number[]>();
  for (const [i, name] of names.values.entries()) obtain(parts, name, () => []).push(i);
  function populationOf(features: number[]): number | null {
    if (!people) return null;
    // An island is often a feature of its own that repeats its district's row, or its figure.
    const counts = [...new Map(features.map((i) => [people.rows?.[i] ?? `${people.populations[i]}`, i])).values()];
    const known = counts.flatMap((i) => at(people.populations, i) ?? []);
    return known.length === counts.length ? known.reduce((sum, each) => sum + each, 0) : null;
  }
  const districts = [...parts].map(
    ([name, features]): District => ({
      name,
      population: populationOf(features),
      polygons: features.flatMap((i) => at(located, i)),
    }),
  );
  store.districts.replace(system.id, districts);

  const total = districts.reduce((sum, { population }) => sum + (population ?? 0), 0);
  const unknown = districts.filter(({ population }) => population === null).map(({ name }) => name);
  const [merged, skipped] = [layer.shapes.length - districts.length, whole.shapes.length - layer.shapes.length];
  return [
    `Loaded ${plural(districts.length, 'district')}, named by "${names.name}".`,
    merged > 0 && `Joined to another of the same name: ${plural(merged, 'feature')}.`,
    skipped > 0 && `Left out: ${plural(skipped, 'feature')} with no polygon.`,
    people ? `Population ${total.toLocaleString('en')}, from ${people.source}.` : 'No population was given.',
    people && unknown.length > 0 && `No population for: ${unknown.join(', ')}.`,
  ].filter((line) => typeof line === 'string');
}
