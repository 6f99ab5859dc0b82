import * as z from 'zod';
import { toNumber } from '@/lib/json';
import { flag, oneOrMany, read } from '../../common/clause';
import { parsingError } from '../../common/errors';
import { ALL_FIELD } from '../../mapping/field';
import { bestOf, tieBreaker } from '../compound';
import type { QueryContext, QueryParser } from '../query';
import { boosted } from '../scoring';
import { matchOptions } from './match';

/** The fields that names such as `title^3` and `*_name` stand for, each with its boost. None means the index's default. */
export function weightedFields(names: string[], { mapping, settings }: QueryContext) {
  const usual = settings.defaultFields ?? [mapping.fields.has(ALL_FIELD) ? ALL_FIELD : '*'];
  const specs = names.length > 0 ? names : usual;
  const boosts = new Map<string, number>();
  for (const spec of specs) {
    const [pattern = '', weight = '1'] = spec.split('^');
    const boost = toNumber(weight);
    if (!(boost >= 0)) throw parsingError(`[${spec}] does not end in a boost`);
    const searchable = () => mapping.fieldsLike(pattern).filter(({ isIndexed, kind }) => isIndexed && kind !== 'point');
    for (const path of pattern.includes('*') ? searchable().map((field) => field.path) : [pattern]) {
      boosts.set(path, (boosts.get(path) ?? 1) * boost);
    }
  }
  // Among all fields, some are sure to be numbers or dates that the text does not suit.
  return { boosts, isEveryField: specs.includes('*') };
}

const CLAUSES = {
  best_fields: 'match',
  most_fields: 'match',
  phrase: 'match_phrase',
  phrase_prefix: 'match_phrase_prefix',
  bool_prefix: 'match_bool_prefix',
};

const multiMatchType = z.enum(['best_fields', 'most_fields', 'phrase', 'phrase_prefix', 'bool_prefix'], {
  error: ({ input }) => `the type [${input}] is not supported`,
});

const schema = z.looseObject({
  fields: oneOrMany(z.string()).default([]),
  type: multiMatchType.default('best_fields'),
  tie_breaker: tieBreaker.optional(),
  lenient: flag.optional(),
});

export const multiMatch: QueryParser = (json, context) => {
  const { fields, type, tie_breaker, lenient, ...options } = read('multi_match', schema, json);
  read('multi_match', matchOptions, options);
  if (type === 'bool_prefix' && options.slop !== undefined)
    throw parsingError('[slop] not allowed for type [bool_prefix]');
  const { boosts, isEveryField } = weightedFields(fields, context);
  const queries = [...boosts].map(([path, boost]) =>
    boosted(context.compile({ [CLAUSES[type]]: { [path]: { ...options, lenient: lenient ?? isEveryField } } }), boost),
  );
  return bestOf(queries, tie_breaker ?? (type === 'most_fields' || type === 'bool_prefix' ? 1 : 0));
};
