import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { parsePoint } from '@/lib/geo/point';
import { isObject, type JsonObject, jsonObject, valuesAt } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import type { IndexView } from '../catalogue/index-view';
import { oneOrMany, read } from '../common/clause';
import { decimalPrinter } from '../common/decimal-format';
import { doubleText } from '../common/json-text';
import type { Term } from '../common/term';
import { pointsIn } from '../mapping/completion-field';
import { termOf } from '../mapping/document';
import type { DocumentReader } from '../mapping/document-reader';
import { checkDocValues, type Field } from '../mapping/field';
import { tokensOf } from '../mapping/postings';
import { unpackSequence } from '../mapping/sequence';
import { shortFloat } from '../query/scoring';
import { checkScriptFields, runOnRow } from '../script/row-script';
import { Script } from '../script/script';
import { toJson } from '../script/values';

const formatted = z.preprocess(
  (json) => (isObject(json) ? json : { field: json }),
  z.strictObject({ field: z.string(), format: z.string().optional() }),
);

/** The ways in which a request can ask for a hit's `fields`. */
export const fieldOptions = z.object({
  stored_fields: oneOrMany(z.string()).optional(),
  docvalue_fields: oneOrMany(formatted).optional(),
  fields: oneOrMany(formatted).optional(),
  script_fields: jsonObject.optional(),
});

const scriptField = z.strictObject({ script: z.unknown(), ignore_failure: z.literal(false).optional() });

/** Gives one entry of `fields` for a row. The reader must not filter sources. */
export type FieldFetcher = [name: string, fetch: (reader: DocumentReader, row: number) => unknown[]];

const ID: FieldFetcher = ['_id', (reader, row) => [reader.id(row)]];

function printer(field: Field, format?: string, isGiven = false): (term: Term) => unknown {
  const isOwn = format === undefined || format === 'use_field_mapping';
  if (!isOwn && !field.format && field.kind === 'number' && field.type !== 'boolean') {
    const print = decimalPrinter(format);
    return (term) => print(Number(term));
  }
  if (!isOwn && !field.format)
    throw illegalArgument(`Field [${field.path}] of type [${field.type}] does not support formats`);
  const dates = isOwn ? field.format : new DateFormat(format);
  return (term) => {
    if (typeof term === 'object') return `${term.lat}, ${term.lon}`;
    if (field.type === 'float' && isGiven) return shortFloat(Number(term));
    return field.type === 'boolean' ? term === 1 : (dates?.print(Number(term)) ?? term);
  };
}

function pointPrinter(format = 'geojson'): (term: Term) => unknown {
  if (format !== 'geojson' && format !== 'wkt') throw illegalArgument(`Unrecognized geometry format [${format}].`);
  return (term) => {
    const { lat, lon } = parsePoint(term);
    return format === 'wkt'
      ? `POINT (${doubleText(lon)} ${doubleText(lat)})`
      : { type: 'Point', coordinates: [lon, lat] };
  };
}

function sourceValues(field: Field, reader: DocumentReader, row: number): Term[] {
  const given = valuesAt(reader.source(row), field.sourcePath);
  if (field.kind === 'point') return given.flatMap(pointsIn).flatMap((each) => (each === null ? [] : parsePoint(each)));
  const isKept = (value: unknown) =>
    value === null || String(value).length <= (field.ignoreAbove ?? Number.POSITIVE_INFINITY);
  return given
    .flat(Number.POSITIVE_INFINITY)
    .filter(isKept)
    .flatMap((value) => termOf(field, value) ?? []);
}

/** A field's values in the order of the document, or, where that is not kept, of its column. */
export function givenValues(field: Field, { mapping }: IndexView, reader: DocumentReader, row: number): Term[] {
  const indexed = reader.values(field.path, row);
  if (field.text) return indexed.flatMap(unpackSequence);
  if (!mapping.storesSource || indexed.length === 0 || field.completion) return indexed;
  const terms = sourceValues(field, reader, row);
  // The column has more where other fields are copied to it.
  if (terms.length < indexed.length) return indexed;
  return field.kind === 'point' ? terms : terms.filter((term) => indexed.includes(term));
}

function checkCount(option: string, count: number, limit: number, setting: string): void {
  if (count <= limit) return;
  throw illegalArgument(
    `Trying to retrieve too many ${option}. Must be less than or equal to: [${limit}] but was [${count}]. This limit can be set by changing the [${setting}] index level setting.`,
  );
}

export function fieldFetchers(options: z.infer<typeof fieldOptions>, index: IndexView): FieldFetcher[] {
  const { stored_fields = [], docvalue_fields = [], fields = [], script_fields = {} } = options;
  const { mapping, settings } = index;
  checkCount('docvalue_fields', docvalue_fields.length, settings.maxDocValueFields, 'index.max_docvalue_fields_search');
  checkCount('script_fields', Object.keys(script_fields).length, settings.maxScriptFields, 'index.max_script_fields');
  if (fields.length > 0 && !mapping.storesSource) {
    throw illegalArgument(
      `Unable to retrieve the requested [fields] since _source is disabled in the mappings for index [${index.name}]`,
    );
  }

  for (const { field } of [...docvalue_fields, ...fields]) mapping.checkReadable(field);

  function asGiven(field: Field, format?: string, isStored = false): FieldFetcher {
    if (field.completion) throw illegalArgument(`[fields] does not support the completion field [${field.path}]`);
    const print = field.kind === 'point' && !isStored ? pointPrinter(format) : printer(field, format, true);
    // The fields of nested objects have no column in the document's own row.
    if (!isStored && mapping.nestingOf(field.path).length > 0)
      return [field.path, (reader, row) => sourceValues(field, reader, row).map(print)];
    return [field.path, (reader, row) => givenValues(field, index, reader, row).map(print)];
  }

  function asIndexed(field: Field, format?: string): FieldFetcher {
    checkDocValues(field);
    const print = printer(field, format);
    const termsOf = (values: Term[]) =>
      field.text ? [...new Set(tokensOf(field, values).map(({ term }) => term))].sort() : values;
    return [field.path, (reader, row) => termsOf(reader.values(field.path, row)).map(print)];
  }

  function scripted([name, json]: [string, unknown]): FieldFetcher {
    const script = new Script(read('script_fields', scriptField, json).script);
    checkScriptFields(script, mapping);
    return [name, (reader, row) => [toJson(runOnRow(script, mapping, reader, row))].flat()];
  }

  return [
    ...stored_fields
      .flatMap((name) => mapping.fieldsLike(name).filter(({ isStored }) => isStored))
      .map((field) => asGiven(field, undefined, true)),
    ...docvalue_fields.flatMap(({ field, format }) =>
      field === '_id' ? [ID] : mapping.fieldsLike(field).map((each) => asIndexed(each, format)),
    ),
    ...fields.flatMap(({ field, format }) => mapping.fieldsLike(field).map((each) => asGiven(each, format))),
    ...Object.entries(script_fields).map(scripted),
  ];
}

/** Undefined if the row has none of the fields. */
export function fetchFields(fetchers: FieldFetcher[], reader: DocumentReader, row: number): JsonObject | undefined {
  const entries = fetchers
    .map(([name, fetch]) => [name, fetch(reader, row)] as const)
    .filter(([, values]) => values.length > 0);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
