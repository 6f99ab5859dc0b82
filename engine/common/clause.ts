import * as z from 'zod';
import { editDistance } from '@/lib/edit-distance';
import type { CodedError } from '@/lib/errors';
import { jsonObject, toNumber } from '@/lib/json';
import { invalidValue, parsingError } from './errors';

export const numeric = z.preprocess((value) => (typeof value === 'string' ? toNumber(value) : value), z.number());

export const count = numeric.pipe(z.number().int().min(0));

export const flag = z.union([z.boolean(), z.enum(['true', 'false']).transform((text) => text === 'true')]);

export const direction = z.preprocess(
  (value) => (typeof value === 'string' ? value.toLowerCase() : value),
  z.enum(['asc', 'desc']),
);

export const scalar = z.union([z.string(), z.number(), z.boolean()]);

export const oneOrMany = <T>(item: z.ZodType<T>) =>
  z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item));

function unknownKeyReason(clause: string, { keys, path }: z.core.$ZodIssueUnrecognizedKeys, schema: z.ZodType): string {
  const known = schema instanceof z.ZodObject && path.length === 0 ? Object.keys(schema.shape) : [];
  const meant = known.find((name) => editDistance([...name], [...(keys[0] ?? '')], 1, true) <= 1);
  const place = [clause, ...path].map((name) => `[${String(name)}]`).join(' ');
  return `${place} unknown field [${keys.join(', ')}]${meant ? ` did you mean [${meant}]?` : ': it is not supported'}`;
}

/** Checks one clause of a request. Schemas are strict, so whatever is not implemented is refused by name. */
export function read<T>(clause: string, schema: z.ZodType<T>, json: unknown, fail?: (reason: string) => CodedError): T {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) throw (fail ?? parsingError)(unknownKeyReason(clause, unknown, schema));
  const path = issues[0]?.path.join('.');
  throw (fail ?? (path ? invalidValue : parsingError))(
    `[${clause}] ${path ? `failed to parse [${path}]: ` : ''}${issues[0]?.message}`,
  );
}

/** The only entry of an object such as `{ "term": … }` or `{ "<field>": … }`. */
export function soleEntry(clause: string, json: unknown): [string, unknown] {
  const entries = Object.entries(read(clause, jsonObject, json));
  const [first] = entries;
  if (!first || entries.length > 1) {
    throw parsingError(`[${clause}] expects exactly one key, found [${entries.map(([key]) => key).join(', ')}]`);
  }
  return first;
}
