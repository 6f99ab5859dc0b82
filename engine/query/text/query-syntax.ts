import { show } from '@/lib/json';
import { queryError } from '../../common/errors';
import { LIMITS } from '../../common/limits';

// Lucene's classic query syntax, parsed into a tree that knows nothing of mappings.

export type Occurrence = 'must' | 'should' | 'mustNot';

export type Atom =
  | { kind: 'words'; text: string }
  | { kind: 'phrase'; text: string; slop?: number }
  | { kind: 'fuzzy'; text: string; edits?: string }
  /** `pattern` keeps its escapes. */
  | { kind: 'wildcard' | 'regexp'; pattern: string }
  | { kind: 'range'; bounds: Record<string, string> };

export type Syntax = (Atom | { kind: 'group'; clauses: Clause[] }) & { field?: string; boost?: number };

export interface Clause {
  occurrence: Occurrence;
  node: Syntax;
}

const TERM = String.raw`(?:[^\s+\-!():^[\]"{}~\\/]|\\.)(?:[^\s!():^[\]"{}~\\/]|\\.)*`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const BOUND = String.raw`(${QUOTED}|[^\s\]}]+)`;
const WORD_END = String.raw`(?=[\s("]|$)`;

const sticky = (source: string) => new RegExp(source, 'sy');
const PATTERNS = {
  space: /\s*/y,
  conjunction: sticky(String.raw`(?:AND|OR|&&|\|\|)${WORD_END}`),
  modifier: sticky(String.raw`[+\-!](?!\s)|NOT${WORD_END}`),
  field: sticky(String.raw`(${TERM})\s*:`),
  term: sticky(String.raw`${TERM}|[+\-!](?=\s)`),
  phrase: sticky(QUOTED),
  regexp: /\/((?:[^/\\]|\\.)*)\//sy,
  range: sticky(String.raw`([[{])\s*${BOUND}\s+TO\s+${BOUND}\s*([\]}])`),
  tilde: /~(\d+(?:\.\d+)?)?/y,
  boost: /\^(\d+(?:\.\d+)?)/y,
  open: /\(/y,
  close: /\)/y,
};

export const MAX_QUERY_LENGTH = 32_768;
const COMPARISONS = new Map(Object.entries({ '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' }));

export const unescaped = (text: string) => text.replace(/\\(.)/gs, '$1');
const unquoted = (text: string) => unescaped(text.startsWith('"') ? text.slice(1, -1) : text);

class Parser {
  private position = 0;

  constructor(
    private readonly text: string,
    private readonly usual: Occurrence,
  ) {}

  /** Lucene has no precedence: `AND` makes both its neighbours required, and `OR` leaves them optional. */
  group(depth: number): Syntax {
    if (depth > LIMITS.nestingDepth) throw this.error(`groups may be nested ${LIMITS.nestingDepth} deep at most`);
    const clauses: Clause[] = [];
    let canJoin = false;
    while (!(depth > 0 ? this.take('close') : this.isAtEnd())) {
      const conjunction = this.take('conjunction')?.[0];
      const modifier = this.take('modifier')?.[0];
      const node = this.clause(depth);
      const joined = conjunction && (conjunction === 'AND' || conjunction === '&&' ? 'must' : 'should');
      const last = clauses.at(-1);
      if (joined && !last) throw this.error(`[${conjunction}] has nothing before it`);
      if (joined && last?.occurrence !== 'mustNot' && last && (joined === 'must' || this.usual === 'must'))
        last.occurrence = joined;
      // Bare words in a row reach the analyzer together, so that a synonym or a keyword may span them.
      const isBare =
        node.kind === 'words' && !(conjunction ?? modifier ?? node.field ?? node.boost) && !this.sees('conjunction');
      if (isBare && canJoin && last?.node.kind === 'words') last.node.text += ` ${node.text}`;
      else if (modifier && modifier !== '+') clauses.push({ node, occurrence: 'mustNot' });
      // Where words are required anyway, Lucene passes over a `+`, even after `OR`.
      else clauses.push({ node, occurrence: modifier && this.usual === 'should' ? 'must' : joined || this.usual });
      canJoin = isBare;
    }
    if (depth > 0 && clauses.length === 0) throw this.error('a group is empty');
    return { kind: 'group', clauses };
  }

  private clause(depth: number): Syntax {
    const field = this.take('field')?.[1];
    const node = this.take('open') ? this.group(depth + 1) : this.atom();
    const boost = this.take('boost')?.[1];
    return { ...node, field: field && unescaped(field), boost: boost === undefined ? undefined : Number(boost) };
  }

  private atom(): Atom {
    const range = this.take('range');
    if (range) {
      const [, open, low = '', high = '', close] = range;
      const sides = Object.entries({ [open === '[' ? 'gte' : 'gt']: low, [close === ']' ? 'lte' : 'lt']: high });
      return {
        kind: 'range',
        bounds: Object.fromEntries(sides.filter(([, end]) => end !== '*').map(([side, end]) => [side, unquoted(end)])),
      };
    }
    const phrase = this.take('phrase')?.[0];
    if (phrase) {
      const slop = this.take('tilde')?.[1];
      return {
        kind: 'phrase',
        text: unquoted(phrase),
        slop: slop === undefined ? undefined : Math.trunc(Number(slop)),
      };
    }
    const pattern = this.take('regexp')?.[1];
    if (pattern !== undefined) return { kind: 'regexp', pattern };
    const term = this.sees('conjunction') ? undefined : this.take('term')?.[0];
    if (term === undefined) throw this.error('expected a term');
    const [, sign = '', bound = ''] = /^([<>]=?)(.+)$/s.exec(term) ?? [];
    const side = COMPARISONS.get(sign);
    if (side) return { kind: 'range', bounds: { [side]: unescaped(bound) } };
    const tilde = this.take('tilde');
    if (/[*?]/.test(term.replace(/\\./gs, ''))) return { kind: 'wildcard', pattern: term };
    return tilde ? { kind: 'fuzzy', text: unescaped(term), edits: tilde[1] } : { kind: 'words', text: unescaped(term) };
  }

  private isAtEnd(): boolean {
    this.sees('space');
    return this.position >= this.text.length;
  }

  private sees(name: keyof typeof PATTERNS): RegExpExecArray | undefined {
    PATTERNS.space.lastIndex = this.position;
    this.position += PATTERNS.space.exec(this.text)?.[0].length ?? 0;
    PATTERNS[name].lastIndex = this.position;
    return PATTERNS[name].exec(this.text) ?? undefined;
  }

  private take(name: keyof typeof PATTERNS): RegExpExecArray | undefined {
    const found = this.sees(name);
    this.position += found?.[0].length ?? 0;
    return found;
  }

  private error(reason: string) {
    return queryError(`Failed to parse query [${show(this.text)}] at character ${this.position + 1}: ${reason}`);
  }
}

export function parseQuerySyntax(text: string, operator: 'and' | 'or'): Syntax {
  if (text.length > MAX_QUERY_LENGTH) throw queryError(`a query string may be ${MAX_QUERY_LENGTH} characters at most`);
  return new Parser(text, operator === 'and' ? 'must' : 'should').group(0);
}
