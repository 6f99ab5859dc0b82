import * as z from 'zod';
import { illegalArgument, mapperError } from '../errors';
import { parsePoint } from '../geo/point';
import { type JsonObject, read, show, toNumber } from '../json';
import { LIMITS } from '../limits';
import type { Term, TermKind } from '../term';
import { DateFormat } from '../time/date-format';

/** A mapped leaf of a document. */
export interface Field {
  readonly path: string;
  readonly type: string;
  readonly kind: TermKind;
  readonly isWhole: boolean;
  /** Present on dates alone. */
  readonly format?: DateFormat;
  /** What an explicit null is indexed as. */
  readonly nullValue?: Term;
  /** The term for a document's value. Throws if the field cannot hold it. */
  parse(value: unknown): Term;
}

type FieldType = Pick<Field, 'kind' | 'isWhole' | 'parse' | 'format'>;

export function parseNumber(value: unknown): number {
  const number = toNumber(value);
  if (Number.isNaN(number)) throw illegalArgument(`[${show(value)}] is not a number`);
  return number;
}

function whole(name: string, min: number, max: number): FieldType {
  return {
    kind: 'number',
    isWhole: true,
    parse(value) {
      const number = parseNumber(value);
      if (number < min || number > max) {
        throw illegalArgument(`Value [${show(value)}] is out of range for ${name} (${min} to ${max})`);
      }
      // Adding zero turns -0 into 0.
      return Math.trunc(number) + 0;
    },
  };
}

function fractional(name: string, narrow: (value: number) => number): FieldType {
  return {
    kind: 'number',
    isWhole: false,
    parse(value) {
      const number = narrow(parseNumber(value));
      if (!Number.isFinite(number)) throw illegalArgument(`Value [${show(value)}] is out of range for ${name}`);
      return number + 0;
    },
  };
}

function parseBoolean(value: unknown): number {
  if (value === true || value === 'true') return 1;
  if (value === false || value === 'false' || value === '') return 0;
  throw illegalArgument(`Failed to parse value [${show(value)}] as only [true] or [false] are allowed`);
}

function parseKeyword(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'string') throw illegalArgument(`[${show(value)}] is not text`);
  if (value.length * 3 > LIMITS.keywordBytes && Buffer.byteLength(value) > LIMITS.keywordBytes) {
    throw illegalArgument(`a keyword holds at most ${LIMITS.keywordBytes} bytes`);
  }
  return value;
}

const date = (format: DateFormat): FieldType => ({
  kind: 'number',
  isWhole: true,
  format,
  parse: (value) => format.parse(value),
});

const FIELD_TYPES = new Map<string, FieldType>([
  ['byte', whole('a byte', -128, 127)],
  ['short', whole('a short', -32_768, 32_767)],
  ['integer', whole('an integer', -(2 ** 31), 2 ** 31 - 1)],
  // JSON.parse has already rounded anything larger, so it is refused rather than stored wrong.
  ['long', whole('a long', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)],
  ['float', fractional('a float', Math.fround)],
  ['double', fractional('a double', (value) => value)],
  ['boolean', { kind: 'number', isWhole: true, parse: parseBoolean }],
  ['keyword', { kind: 'text', isWhole: false, parse: parseKeyword }],
  ['geo_point', { kind: 'point', isWhole: false, parse: parsePoint }],
]);

const definition = z.strictObject({
  type: z.string(),
  format: z.string().optional(),
  null_value: z.unknown().optional(),
});

export function parseField(path: string, json: JsonObject): Field {
  if (json.type !== 'date' && !FIELD_TYPES.has(String(json.type))) {
    throw mapperError(`No handler for type [${show(json.type)}] declared on field [${path}]`);
  }
  const { type, format, null_value } = read(`mapping of ${path}`, definition, json, mapperError);
  if (format !== undefined && type !== 'date') throw mapperError(`[mapping of ${path}] does not support [format]`);
  const fieldType = FIELD_TYPES.get(type) ?? date(format === undefined ? DateFormat.DEFAULT : new DateFormat(format));
  return {
    path,
    type,
    kind: fieldType.kind,
    isWhole: fieldType.isWhole,
    format: fieldType.format,
    nullValue: null_value === undefined || null_value === null ? undefined : fieldType.parse(null_value),
    parse: fieldType.parse,
  };
}
