import type { z } from 'zod';
import { readValues } from '@/lib/values';
import { arrangement } from './parameters';
import { type Scope, scopeParameters } from './scope';

export type Cell = string | number | boolean | null;
export type Row = Record<string, Cell>;

export interface Column<Name = string> {
  name: Name;
  /** In CSV. JSON has the number in full. */
  decimals?: number;
}

/** A report's answer. Rows that may be too many to hold come a batch at a time. */
export interface Table<R extends Row = Row, Facts = unknown> {
  /** A report with several kinds of row names the columns of one of them. */
  columns: Column<R extends unknown ? keyof R : never>[];
  rows: R[] | AsyncIterable<R[]>;
  /** Set by a report that streams only when its rows are many, so that `sort`, `match` and `limit` still work. */
  isArrangeable?: boolean;
  /** What belongs to the whole table, for the page. */
  facts?: Facts;
  /** A row's GeoJSON geometry, where that is more than its `lat` and `lon`. */
  geometryOf?(row: Row): object;
}

/** Declared once; its route, its command and its CSV all follow from this. */
export interface Report<R extends Row = Row, Facts = unknown, Parameters = unknown> {
  summary: string;
  /** Each with a description, which is its line in the command's help. */
  parameters: z.ZodObject;
  read(input: unknown): { scope: z.infer<typeof scopeParameters>; own: Parameters };
  run(scope: Scope, parameters: Parameters): Promise<Table<R, Facts>>;
}

export function defineReport<Shape extends z.ZodRawShape, R extends Row, Facts = undefined>(definition: {
  summary: string;
  parameters: z.ZodObject<Shape>;
  run(scope: Scope, parameters: z.infer<z.ZodObject<Shape>>): Promise<Table<R, Facts>>;
}): Report<R, Facts, z.infer<z.ZodObject<Shape>>> {
  const parameters = scopeParameters.extend(arrangement.shape).extend(definition.parameters.shape).strict();
  const read = (input: unknown) => {
    readValues(parameters, input);
    return { scope: scopeParameters.parse(input), own: definition.parameters.parse(input) };
  };
  return { ...definition, parameters, read };
}

/** Columns from their names, in order. A pair gives a number its decimals. */
export const columnsOf = <const Name extends string>(
  ...specs: (Name | readonly [Name, decimals: number])[]
): Column<NoInfer<Name>>[] =>
  specs.map((spec) => (typeof spec === 'string' ? { name: spec } : { name: spec[0], decimals: spec[1] }));

export const RATIO_DECIMALS = 9;

/** Null where there is nothing to divide by: a gap, never a zero. */
export const ratio = (part: number, whole: number) => (whole > 0 ? part / whole : null);

/** Every row of a report, for another that is built on it. */
export async function allRows<R extends Row, Facts, Parameters>(
  report: Report<R, Facts, Parameters>,
  scope: Scope,
  input = {},
): Promise<R[]> {
  const { rows } = await report.run(scope, report.read(input).own);
  if (Array.isArray(rows)) return rows;
  const batches: R[][] = [];
  for await (const batch of rows) batches.push(batch);
  return batches.flat();
}
