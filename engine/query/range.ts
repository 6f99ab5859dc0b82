import * as z from 'zod';
import { DateFormat, type DateReading } from '@/lib/time/date-format';
import { parseDateMath } from '@/lib/time/date-math';
import { TimeZone } from '@/lib/time/zone';
import { flag, read, scalar, soleEntry } from '../common/clause';
import { parsingError, queryError } from '../common/errors';
import { compareTerms, type Term } from '../common/term';
import { type Field, parseNumber } from '../mapping/field';
import { toHalfFloat } from '../mapping/values';
import { fieldFor, MATCH_ALL, MATCH_NONE, type Query, type QueryContext, type QueryParser, termsWhere } from './query';
import { anyToken } from './text/tokens';

export interface Bound {
  term: Term;
  inclusive: boolean;
}

/** A value from a query as a term of `field`. A number is not narrowed to a whole type: no byte equals 200 or 1.5. */
export function queryTerm(
  field: Field,
  value: unknown,
  context: QueryContext,
  reading: DateReading & { format?: DateFormat },
): Term {
  if (field.format) return parseDateMath(value, reading.format ?? field.format, context.now, reading);
  if (field.kind !== 'number' || field.type === 'boolean') return field.parse(value);
  if (field.type === 'half_float') return toHalfFloat(parseNumber(value));
  return field.type === 'float' ? Math.fround(parseNumber(value)) : parseNumber(value);
}

export function rangeQuery(
  field: Field,
  low: Bound | undefined,
  high: Bound | undefined,
  context: QueryContext,
): Query {
  const isAboveLow = (term: Term) => !low || compareTerms(term, low.term) > 0 || (low.inclusive && term === low.term);
  const isBelowHigh = (term: Term) =>
    !high || compareTerms(term, high.term) < 0 || (high.inclusive && term === high.term);
  // As text, since JSON would write both infinities as null.
  const identity = [low, high].map((bound) => bound && [String(bound.term), bound.inclusive]);
  const isInside = (term: Term) => isAboveLow(term) && isBelowHigh(term);
  if (field.text) return anyToken(field, ['range', ...identity], isInside, context);
  const query = termsWhere(field, ['range', ...identity], isInside);
  return {
    ...query,
    plan(segment) {
      const summary = segment.summary(field.path);
      if (!summary?.range) return summary ? query : MATCH_NONE;
      const [min, max] = summary.range;
      if (!isAboveLow(max) || !isBelowHigh(min)) return MATCH_NONE;
      return summary.full && isAboveLow(min) && isBelowHigh(max) ? MATCH_ALL : query;
    },
  };
}

const limit = scalar.nullish().transform((value) => value ?? undefined);
const schema = z.strictObject({
  gt: limit,
  gte: limit,
  lt: limit,
  lte: limit,
  from: limit,
  to: limit,
  include_lower: flag.default(true),
  include_upper: flag.default(true),
  format: z.string().optional(),
  time_zone: z.string().optional(),
});

export const range: QueryParser = (json, context) => {
  const [path, body] = soleEntry('range', json);
  const { gt, gte, lt, lte, from, to, ...options } = read('range', schema, body);
  const isAmbiguous = (side: unknown[]) => side.filter((value) => value !== undefined).length > 1;
  if (isAmbiguous([gt, gte, from]) || isAmbiguous([lt, lte, to])) {
    throw parsingError('[range] takes one lower and one upper bound');
  }
  const zone = TimeZone.of(options.time_zone ?? 'UTC');
  const format = options.format === undefined ? undefined : new DateFormat(options.format);
  const field = fieldFor('range', path, ['number', 'text'], context);
  if (!field) return MATCH_NONE;
  if (field.type === 'ip') throw queryError('[range] does not support fields of type [ip]: use [term] with a subnet');
  const bound = (value: unknown, inclusive: boolean, roundUp: boolean) =>
    value === undefined ? undefined : { term: queryTerm(field, value, context, { zone, format, roundUp }), inclusive };
  return rangeQuery(
    field,
    bound(gt, false, true) ?? bound(gte, true, false) ?? bound(from, options.include_lower, !options.include_lower),
    bound(lt, false, false) ?? bound(lte, true, true) ?? bound(to, options.include_upper, options.include_upper),
    context,
  );
};
