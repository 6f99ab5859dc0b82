import * as z from 'zod';
import { isObject, read, scalar, soleEntry } from '../json';
import { combine } from './bool';
import { idsQuery } from './ids';
import { fieldFor, MATCH_NONE, type Query, type QueryContext, type QueryParser, termsWhere } from './query';
import { queryTerm, rangeQuery } from './range';

function anyOf(clause: string, path: string, values: unknown[], context: QueryContext): Query {
  if (path === '_id') return idsQuery(values, context);
  const field = fieldFor(clause, path, ['number', 'text'], context);
  if (!field) return MATCH_NONE;
  const term = (value: unknown, roundUp: boolean) => queryTerm(field, value, context, { roundUp });
  // A date stands for the whole span that it names, so "2024-09-02" matches all of that day.
  if (field.format || values.length === 1) {
    const spans = values.map((value) =>
      rangeQuery(field, { term: term(value, false), inclusive: true }, { term: term(value, true), inclusive: true }),
    );
    return spans.length === 1 ? combine({ all: spans }) : combine({ some: spans, needed: 1 });
  }
  const wanted = new Set(values.map((value) => term(value, false)));
  return termsWhere(field, ['terms', ...wanted], (each) => wanted.has(each));
}

export const term: QueryParser = (json, context) => {
  const [path, body] = soleEntry('term', json);
  const { value } = read('term', z.strictObject({ value: scalar }), isObject(body) ? body : { value: body });
  return anyOf('term', path, [value], context);
};

export const terms: QueryParser = (json, context) => {
  const [path, body] = soleEntry('terms', json);
  return anyOf('terms', path, read('terms', z.array(scalar), body), context);
};
