import * as z from 'zod';
import { read } from '../json';
import type { Field } from '../mapping/field';
import { combine } from './bool';
import { MATCH_ALL, planned, type Query, type QueryParser, termsWhere } from './query';

function hasValue(field: Field): Query {
  const query = termsWhere(field, ['exists'], () => true);
  return { ...query, plan: (segment) => (segment.summary(field.path)?.full ? MATCH_ALL : planned(query, segment)) };
}

export const exists: QueryParser = (json, { mapping }) => {
  const { field } = read('exists', z.strictObject({ field: z.string() }), json);
  if (field === '_id' || field === '_index') return MATCH_ALL;
  return combine({ some: mapping.fieldsUnder(field).map(hasValue), needed: 1 });
};
