import { BlockList, isIPv6 } from 'node:net';
import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import { flag, read, scalar, soleEntry } from '../common/clause';
import { parsingError } from '../common/errors';
import type { Field } from '../mapping/field';
import { META } from '../segment/segment';
import { combine } from './bool';
import { idsQuery } from './ids';
import { fieldFor, MATCH_ALL, MATCH_NONE, type Query, type QueryContext, type QueryParser, termsWhere } from './query';
import { queryTerm, rangeQuery } from './range';
import { boosted } from './scoring';
import { anyToken, lowerAscii, tokenQuery } from './text/tokens';

/** An address, or a subnet such as `10.0.0.0/8`. */
function inSubnet(field: Field, value: unknown): Query {
  const [network, bits] = String(value).split('/');
  const address = String(field.parse(network));
  const familyOf = (text: string) => (isIPv6(text) ? 'ipv6' : 'ipv4');
  const width = isIPv6(address) ? 128 : 32;
  if (!/^\d+$/.test(bits ?? '0') || Number(bits) > width) throw illegalArgument(`[${value}] is not a subnet`);
  const subnet = new BlockList();
  subnet.addSubnet(address, Number(bits ?? width), familyOf(address));
  return termsWhere(field, ['subnet', value], (term) => subnet.check(String(term), familyOf(String(term))));
}

/** Rows with any of the values, all scoring the same. */
function anyOf(clause: string, path: string, values: unknown[], context: QueryContext): Query {
  if (path === '_id') return idsQuery(values, context);
  if (path === '_index')
    return values.some((name) => matchesWildcard(String(name), context.shard().name)) ? MATCH_ALL : MATCH_NONE;
  if (path === META.routing) return termsWhere({ path }, values, (term) => values.map(String).includes(String(term)));
  const field = fieldFor(clause, path, ['number', 'text'], context);
  if (!field) return MATCH_NONE;
  if (field.type === 'ip') return combine({ some: values.map((value) => inSubnet(field, value)), needed: 1 });
  const term = (value: unknown, roundUp: boolean) =>
    field.type === 'scaled_float' ? field.parse(value) : queryTerm(field, value, context, { roundUp });
  // A date stands for the whole span that it names, so "2024-09-02" matches all of that day.
  if (field.format || (values.length === 1 && !field.text)) {
    const spans = values.map((value) =>
      rangeQuery(
        field,
        { term: term(value, false), inclusive: true },
        { term: term(value, true), inclusive: true },
        context,
      ),
    );
    if (field.kind === 'text')
      context.mark?.(path, (tokens) => tokens.filter((token) => token.term === term(values[0], false)));
    return spans.length === 1 ? combine({ all: spans }) : combine({ some: spans, needed: 1 });
  }
  const wanted = new Set(values.map((value) => term(value, false)));
  return anyToken(field, ['terms', ...wanted], (each) => wanted.has(each), context);
}

/** Rows with one exact value. Text, keywords and booleans score by how rare it is. */
export function termQuery(clause: string, path: string, value: unknown, context: QueryContext): Query {
  const type = context.mapping.fields.get(path)?.type ?? '';
  const field = ['text', 'keyword', 'boolean'].includes(type) && fieldFor(clause, path, ['number', 'text'], context);
  if (!field) return boosted(anyOf(clause, path, [value], context), context.mapping.fields.get(path)?.boost ?? 1);
  const query = tokenQuery(field, [String(field.parse(value))], context);
  // A column's summary can settle a keyword or a boolean without any postings.
  return field.text ? query : { ...anyOf(clause, path, [value], context), scoring: query.scoring };
}

const termSchema = z.strictObject({ value: scalar, case_insensitive: flag.default(false) });

export const term: QueryParser = (json, context) => {
  const [path, body] = soleEntry('term', json);
  const { value, case_insensitive } = read('term', termSchema, isObject(body) ? body : { value: body });
  if (!case_insensitive) return termQuery('term', path, value, context);
  const field = fieldFor('term, with case_insensitive', path, ['text'], context);
  if (!field) return MATCH_NONE;
  const small = lowerAscii(String(field.parse(value)));
  return anyToken(field, ['term, any case', small], (each) => lowerAscii(String(each)) === small, context);
};

const termsSchema = z.array(scalar);

export const terms: QueryParser = (json, context) => {
  const [path, body] = soleEntry('terms', json);
  if (isObject(body)) throw parsingError('[terms] does not support a lookup in another document: give the values');
  const values = read('terms', termsSchema, body);
  const { maxTermsCount } = context.settings;
  if (values.length > maxTermsCount) {
    throw illegalArgument(
      `The number of terms [${values.length}] used in the Terms Query request has exceeded the allowed maximum of [${maxTermsCount}]. This maximum can be set by changing the [index.max_terms_count] index level setting.`,
    );
  }
  return anyOf('terms', path, values, context);
};
