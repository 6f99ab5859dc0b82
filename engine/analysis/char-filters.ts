import { illegalArgument } from '@/lib/errors';
import { LIMITS } from '../common/limits';
import { type CharFilter, type Factory, factory, words } from './token';

const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' }));

const unescaped = (text: string) =>
  text.replace(/\\(u[0-9a-fA-F]{4}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES.get(code) ?? code),
  );

function parseRule(rule: string): [from: string, to: string] {
  const arrow = rule.lastIndexOf('=>');
  const from = unescaped(rule.slice(0, Math.max(0, arrow)).trim());
  if (from === '') throw illegalArgument(`Invalid Mapping Rule : [${rule}]`);
  return [from, unescaped(rule.slice(arrow + 2).trim())];
}

/** Replaces the longest match at each place. */
const mapping = factory({ mappings: words }, ({ mappings }): CharFilter => {
  const rules = new Map(mappings.map(parseRule));
  const lengths = [...new Set([...rules.keys()].map(({ length }) => length))].sort((a, b) => b - a);
  return (original) => {
    let text = '';
    const origins: number[] = [];
    for (let from = 0; from < original.length; ) {
      const key = lengths.map((length) => original.slice(from, from + length)).find((each) => rules.has(each));
      const taken = key?.length ?? 1;
      const replacement = rules.get(key ?? '') ?? original.charAt(from);
      for (let i = 0; i < replacement.length; i++) origins.push(from + Math.min(i, taken - 1));
      text += replacement;
      from += taken;
      if (text.length > Math.max(LIMITS.tokens, from))
        throw illegalArgument('a [mapping] filter has made the text too long');
    }
    return { text, origin: (offset) => origins[offset] ?? original.length };
  };
});

export const CHAR_FILTERS = new Map<string, Factory<CharFilter>>(Object.entries({ mapping }));
