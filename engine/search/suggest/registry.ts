import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, mapValues } from '@/lib/json';
import { read, scalar, soleEntry } from '../../common/clause';
import { parsingError } from '../../common/errors';
import type { SearchContext } from '../../query/context';
import type { Fetcher } from '../fetch';
import { completion } from './completion';
import { phrase } from './phrase';
import type { Suggester } from './suggester';
import { term } from './term';

const SUGGESTERS = new Map<string, Suggester>(Object.entries({ completion, phrase, term }));

const input = scalar.transform(String).optional();
const schema = z.looseObject({ text: input, prefix: input, regex: z.never('not supported').optional() });

/** Answers the `suggest` part of a search. */
export function suggest({ text: shared, ...named }: JsonObject, context: SearchContext, fetcher: Fetcher): JsonObject {
  return mapValues(named, (json, name) => {
    const { text = read('suggest', input, shared), prefix = text, ...rest } = read(name, schema, json);
    const [type, body] = soleEntry(name, rest);
    const suggester = SUGGESTERS.get(type);
    if (!suggester) throw parsingError(`unknown suggester [${type}]`);
    if (prefix === undefined) throw illegalArgument('The required text option is missing');
    return context.indices.length === 0 ? [] : suggester(prefix, body, context, fetcher);
  });
}
