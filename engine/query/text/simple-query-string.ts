import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { read } from '../../common/clause';
import { queryError } from '../../common/errors';
import { LIMITS } from '../../common/limits';
import { boolQuery } from '../bool';
import { MATCH_ALL, MATCH_NONE, type Query, type QueryParser } from '../query';
import { atomQuery, queryStringOptions } from './query-string';
import { type Atom, MAX_QUERY_LENGTH, unescaped } from './query-syntax';

const schema = queryStringOptions
  .pick({
    query: true,
    fields: true,
    default_operator: true,
    analyzer: true,
    lenient: true,
    analyze_wildcard: true,
    minimum_should_match: true,
    fuzzy_prefix_length: true,
    fuzzy_max_expansions: true,
    fuzzy_transpositions: true,
  })
  .extend({ flags: z.literal(['ALL', 'all', -1], 'only ALL is supported').optional() });

const PIECE = /\s+|[-+|()]|"((?:[^"\\]|\\.)*)"(?:~([^\s+|()"]*))?|"|((?:[^\s+|()"~\\]|\\.?)+|~)(?:~([^\s+|()"]*))?/sy;

function atomOf([, phrase, slop, word = '', edits]: RegExpExecArray): Atom {
  const amount = (text: string) => (/^\d+$/.test(text) ? Number(text) : 0);
  if (phrase !== undefined)
    return { kind: 'phrase', text: unescaped(phrase), slop: slop === '' ? 2 : amount(slop ?? '') };
  const most = edits === '' ? 2 : Math.min(2, amount(edits ?? ''));
  if (most > 0) return { kind: 'fuzzy', text: unescaped(word), edits: String(most) };
  const start = edits === undefined && /^((?:[^\\]|\\.)+)\*$/s.exec(word)?.[1];
  if (!start) return { kind: 'words', text: unescaped(word) };
  return { kind: 'wildcard', pattern: `${unescaped(start).replace(/[*?\\]/g, '\\$&')}*` };
}

/** Where the bracket that is open before `from` closes; undefined if it never does. */
function closing(text: string, from: number): number | undefined {
  for (let i = from, open = 1; i < text.length; i++) {
    if (text[i] === '\\') i++;
    else if (text[i] === '(') open++;
    else if (text[i] === ')' && --open === 0) return i;
  }
  return undefined;
}

/** A syntax for people to type, which has no errors. Operators apply from left to right. */
export const simpleQueryString: QueryParser = (json, context) => {
  const { flags: _, ...given } = read('simple_query_string', schema, json);
  const options = queryStringOptions.parse(given);
  if (options.query.length > MAX_QUERY_LENGTH)
    throw queryError(`a query string may be ${MAX_QUERY_LENGTH} characters at most`);

  // A word scores in all the fields that hold it, and a phrase in the best one. A stop word is dropped, unless it is a prefix.
  const queryOf = (atom: Atom) =>
    atomQuery(atom, options.fields, { ...options, tie_breaker: atom.kind === 'phrase' ? 0 : 1 }, context) ??
    (atom.kind === 'wildcard' ? MATCH_NONE : undefined);

  function parse(text: string, depth: number, minimum?: string): Query | undefined {
    if (depth > LIMITS.nestingDepth) throw illegalArgument(`groups may be nested ${LIMITS.nestingDepth} deep at most`);
    let [clauses, changes]: [Query[], number] = [[], 0];
    let [joining, next]: (string | undefined)[] = [];
    let isNegated = false;
    const joined = (least?: string) =>
      clauses.length < 2
        ? clauses[0]
        : joining === 'and'
          ? boolQuery({ must: clauses })
          : boolQuery({ should: clauses }, least);
    function add(query: Query | undefined): void {
      if (!query) return;
      const operator = next ?? options.default_operator;
      const before = clauses.length > 1 && operator !== joining && joined();
      if (before && ++changes > LIMITS.nestingDepth) throw illegalArgument('the query changes its operator too often');
      if (before) clauses = [before];
      if (clauses.length > 0) joining = operator;
      clauses.push(isNegated ? boolQuery({ must: [MATCH_ALL], mustNot: [query] }) : query);
      next = undefined;
    }
    for (let position = 0; position < text.length; ) {
      context.checkpoint();
      PIECE.lastIndex = position;
      const found = PIECE.exec(text);
      const piece = found?.[0] ?? text.charAt(position);
      position += piece.length;
      const end = piece === '(' ? closing(text, position) : undefined;
      if (piece === '+' || piece === '|') next ??= clauses.length > 0 ? (piece === '+' ? 'and' : 'or') : undefined;
      else if (end === position || piece === '""') next = undefined;
      else if (end !== undefined) add(parse(text.slice(position, end), depth + 1));
      else if (found && (found[1] ?? found[3])) add(queryOf(atomOf(found)));
      if (end !== undefined) position = end + 1;
      isNegated = piece === '-' && !isNegated;
    }
    return joined(minimum);
  }
  return options.query.trim() === '*'
    ? MATCH_ALL
    : (parse(options.query, 0, options.minimum_should_match) ?? MATCH_NONE);
};
