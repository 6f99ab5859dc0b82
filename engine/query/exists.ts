import * as z from 'zod';
import { read } from '../common/clause';
import { queryError } from '../common/errors';
import { META } from '../segment/segment';
import { combine } from './bool';
import { MATCH_ALL, planned, type Query, type QueryParser, termsWhere } from './query';

function hasValue(field: { path: string }): Query {
  const query = termsWhere(field, ['exists'], () => true);
  return { ...query, plan: (segment) => (segment.summary(field.path)?.full ? MATCH_ALL : planned(query, segment)) };
}

const ALWAYS_PRESENT = new Set(['_id', '_index', '_type', '_version', '_seq_no']);
const schema = z.strictObject({ field: z.string() });

export const exists: QueryParser = (json, { mapping }) => {
  const { field } = read('exists', schema, json);
  if (ALWAYS_PRESENT.has(field)) return MATCH_ALL;
  if (field === META.source) throw queryError('The _source field is not searchable');
  if (field === META.routing) return hasValue({ path: field });
  mapping.checkReadable(field);
  const named = mapping.fieldsLike(field);
  return combine({ some: (named.length > 0 ? named : mapping.fieldsLike(`${field}.*`)).map(hasValue), needed: 1 });
};
