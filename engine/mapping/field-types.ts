import * as z from 'zod';
import { parsePoint } from '@/lib/geo/point';
import { type JsonObject, jsonObject } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import type { Analysis } from '../analysis/analysis';
import { count, flag, numeric, oneOrMany, read } from '../common/clause';
import { mapperError } from '../common/errors';
import { completionOptions, parseCompletionOptions } from './completion-field';
import type { Field } from './field';
import {
  fraction,
  parseAddress,
  parseBinary,
  parseBoolean,
  parseFeature,
  parseKeyword,
  parseText,
  toHalfFloat,
  wholeNumber,
} from './values';

/** What a type decides about its fields. The rest has defaults. */
export type Traits = Pick<Field, 'kind' | 'parse'> & Partial<Field>;

/** Gives the field's options too, with every default filled in. */
type FieldType = (path: string, json: JsonObject, analysis: Analysis) => { options: JsonObject; traits: Traits };

export const commonOptions = {
  type: z.string(),
  fields: jsonObject.default({}),
  copy_to: oneOrMany(z.string()).default([]),
  include_in_all: flag.optional(),
  meta: z.record(z.string(), z.string()).optional(),
};

function fieldType<Shape extends z.ZodRawShape>(
  shape: Shape,
  traitsOf: (options: z.infer<z.ZodObject<Shape>>, analysis: Analysis) => Traits,
): FieldType {
  const schema = z.strictObject(shape);
  return (path, json, analysis) => {
    const options = read(`mapping of ${path}`, schema, json, mapperError);
    return { options, traits: traitsOf(options, analysis) };
  };
}

// The boost applies when the field is searched for a term.
const stored = {
  boost: numeric.pipe(z.number().min(0)).optional(),
  index: flag.default(true),
  store: flag.default(false),
};
const columnar = {
  ...stored,
  doc_values: flag.default(true),
  null_value: z.unknown().optional(),
  // Only text and keywords are scored by length, but any field may say that it has no norms.
  norms: flag.default(false),
  index_options: z.enum(['docs', 'freqs']).default('docs'),
};

const number = (isWhole: boolean, parse: Field['parse']) =>
  fieldType(columnar, () => ({ kind: 'number', isWhole, parse }));

const date = fieldType({ ...columnar, format: z.string().default(DateFormat.DEFAULT.name) }, (options) => {
  const format = options.format === DateFormat.DEFAULT.name ? DateFormat.DEFAULT : new DateFormat(options.format);
  return { kind: 'number', isWhole: true, format, parse: (value) => format.parse(value) };
});

const keyword = fieldType(
  { ...columnar, ignore_above: count.optional(), normalizer: z.string().optional() },
  (options, analysis) => {
    const normalizer = options.normalizer === undefined ? undefined : analysis.normalizer(options.normalizer);
    const parse = normalizer ? (value: unknown) => parseKeyword(normalizer.normalize(parseText(value))) : parseKeyword;
    return { kind: 'text', parse, normalizer, ignoreAbove: options.ignore_above };
  },
);

const text = fieldType(
  {
    ...stored,
    doc_values: flag.pipe(z.literal(false)).default(false),
    norms: flag.default(true),
    index_options: z.enum(['docs', 'freqs', 'positions', 'offsets']).default('positions'),
    analyzer: z.string().default('default'),
    search_analyzer: z.string().optional(),
    search_quote_analyzer: z.string().optional(),
    position_increment_gap: count.default(100),
    fielddata: flag.default(false),
    // It would only speed highlighting, which here always analyses the text again.
    term_vector: z.enum(['no', 'yes', 'with_positions', 'with_offsets', 'with_positions_offsets']).default('no'),
  },
  (options, analysis) => {
    const usual =
      options.analyzer === 'default' && analysis.defines('default_search') ? 'default_search' : options.analyzer;
    const search = options.search_analyzer ?? usual;
    return {
      kind: 'text',
      parse: parseText,
      hasDocValues: options.fielddata,
      text: {
        analyzer: analysis.analyzer(options.analyzer),
        searchAnalyzer: analysis.analyzer(search),
        quoteAnalyzer: analysis.analyzer(options.search_quote_analyzer ?? search),
        gap: options.position_increment_gap,
      },
    };
  },
);

export const FIELD_TYPES = new Map<string, FieldType>(
  Object.entries({
    binary: fieldType({ store: stored.store, doc_values: flag.default(false) }, () => ({
      kind: 'text',
      parse: parseBinary,
      isIndexed: false,
    })),
    boolean: number(true, parseBoolean),
    byte: number(true, wholeNumber('a byte', 8)),
    completion: fieldType(completionOptions, (options, analysis) => ({
      kind: 'text',
      parse: parseText,
      isIndexed: false,
      hasDocValues: false,
      completion: parseCompletionOptions(options, analysis),
    })),
    date,
    double: number(false, fraction('a double', Number)),
    float: number(false, fraction('a float', Math.fround)),
    geo_point: fieldType(columnar, () => ({ kind: 'point', parse: parsePoint })),
    half_float: number(false, fraction('a half_float', toHalfFloat)),
    integer: number(true, wholeNumber('an integer', 32)),
    ip: fieldType(columnar, () => ({ kind: 'text', parse: parseAddress })),
    keyword,
    long: number(true, wholeNumber('a long', 64)),
    rank_feature: fieldType({ positive_score_impact: flag.default(true) }, () => ({
      kind: 'number',
      parse: parseFeature,
      isIndexed: false,
      hasDocValues: false,
    })),
    scaled_float: fieldType(
      { ...columnar, scaling_factor: numeric.pipe(z.number().positive()) },
      ({ scaling_factor: factor }) => ({
        kind: 'number',
        parse: fraction('a scaled_float', (value) => Math.round(value * factor) / factor),
      }),
    ),
    short: number(true, wholeNumber('a short', 16)),
    text,
    wildcard: keyword,
  }),
);
