import { illegalArgument } from '@/lib/errors';
import { show } from '@/lib/json';
import { checkPatternLength, compileRegex } from './pattern';

/** Each operator that a flag turns on, as RE2 has it; undefined if it has none. */
const OPTIONAL = new Map<string, [flag: string, form?: string]>([
  ['@', ['ANYSTRING', '(?:.*)']],
  ['#', ['EMPTY', String.raw`[^\x00-\x{10FFFF}]`]],
  ['~', ['COMPLEMENT']],
  ['&', ['INTERSECTION']],
  ['<', ['INTERVAL']],
]);

const PIECES = /"[^"]*"|\[\^?(?:\\.|[^\\])(?:\\.|[^\\\]])*\]|\{\d+(?:,\d*)?\}|\\.|./gsu;

const plain = (letter: string) => `\\x{${letter.codePointAt(0)?.toString(16)}}`;
const escaped = (piece: string) => (/^\\[dDsSwW]$/.test(piece) ? piece : plain(piece.slice(1)));

/** Lucene ignores the case of ASCII letters only, and not in a range. */
const eitherCase = (letter: string) =>
  /^[a-z]$/i.test(letter) ? `[${letter.toLowerCase()}${letter.toUpperCase()}]` : plain(letter);

/** Compiles an expression in Lucene's syntax, where `^` and `$` are plain and a match is always of the whole term. */
export function compileLuceneRegex(pattern: string, flags = 'ALL', ignoresCase = false) {
  checkPatternLength(pattern);
  const names = flags.toUpperCase().split('|');
  const unknown = names.find(
    (name) => !['', 'ALL', 'NONE', ...[...OPTIONAL.values()].map(([flag]) => flag)].includes(name),
  );
  if (unknown) throw illegalArgument(`Unknown regexp flag [${unknown}]`);
  const literal = ignoresCase ? eitherCase : plain;
  const member = (piece: string) => {
    if (piece.includes('-') && !piece.startsWith('\\')) return piece;
    return /^[a-z]$/i.test(piece) ? literal(piece).replace(/^\[|\]$/g, '') : escaped(piece.padStart(2, '\\'));
  };
  let previous = '(';
  const translated = pattern.replace(PIECES, (piece) => {
    const [flag, form] = OPTIONAL.get(piece) ?? [];
    const isFirst = previous === '(' || previous === '|';
    const repeatsAgain = /^([*+?]|\{.+)$/.test(previous);
    previous = piece;
    if (flag && (flags === '' || names.includes('ALL') || names.includes(flag))) {
      if (form) return form;
      throw illegalArgument(
        `the operator [${piece}] in [${show(pattern)}] is not supported: escape it, or set [flags] to NONE`,
      );
    }
    if (/^([*+?]|\{.+)$/.test(piece)) {
      // RE2 would read `+?` as one operator.
      if (isFirst || repeatsAgain)
        throw illegalArgument(
          `the pattern [${show(pattern)}] is not supported: [${piece}] repeats nothing, or a repetition`,
        );
      return piece;
    }
    if (/^["[{\\]$/.test(piece)) throw illegalArgument(`the pattern [${show(pattern)}] has an unfinished [${piece}]`);
    if (piece.startsWith('"')) return `(?:${[...piece.slice(1, -1)].map(literal).join('')})`;
    if (piece.startsWith('[')) return `[${piece.slice(1, -1).replace(/[^\\]-[^\\]|\\.|[[\]a-z]/gisu, member)}]`;
    if (piece.startsWith('\\')) return escaped(piece);
    return /^[.|()]$/.test(piece) ? piece : literal(piece);
  });
  return compileRegex(pattern, false, `(?s:${translated})`);
}
