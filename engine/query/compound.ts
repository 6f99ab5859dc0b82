import * as z from 'zod';
import { jsonObject } from '@/lib/json';
import { numeric, oneOrMany, read } from '../common/clause';
import { combine } from './bool';
import type { Query, QueryParser } from './query';
import { bestPlusShare, scored } from './scoring';

export const tieBreaker = numeric.pipe(z.number().min(0).max(1));

export function bestOf(queries: Query[], share: number): Query {
  const [first] = queries;
  return first && queries.length === 1
    ? first
    : scored(combine({ some: queries, needed: 1 }), bestPlusShare(queries, share));
}

const disMaxSchema = z.strictObject({ queries: oneOrMany(jsonObject), tie_breaker: tieBreaker.default(0) });

export const disMax: QueryParser = (json, { compile }) => {
  const { queries, tie_breaker } = read('dis_max', disMaxSchema, json);
  return bestOf(
    queries.map((query) => compile(query)),
    tie_breaker,
  );
};

const constantSchema = z.strictObject({ filter: jsonObject });

export const constantScore: QueryParser = (json, { compile }) =>
  scored(compile(read('constant_score', constantSchema, json).filter), 1);
