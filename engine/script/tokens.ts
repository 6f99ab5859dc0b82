import { compileError } from './errors';

export interface Token {
  kind: 'number' | 'string' | 'word' | 'symbol' | 'end';
  text: string;
  position: number;
}

const PATTERNS: [Token['kind'] | 'space', RegExp][] = [
  ['space', /\s+|\/\/[^\n]*|\/\*[\s\S]*?\*\//y],
  ['number', /\d+(\.\d+)?([eE][+-]?\d+)?[lLfFdD]?/y],
  ['string', /'(?:[^'\\]|\\['\\])*'|"(?:[^"\\]|\\["\\])*"/y],
  ['word', /[a-zA-Z_]\w*/y],
  ['symbol', /\+\+|--|&&|\|\||\?:|\?\.|[-+*/%=!<>]=|[-+*/%=!<>?:.,;()[\]{}]/y],
];

function tokenise(source: string): Token[] {
  const tokens: Token[] = [];
  for (let position = 0; position < source.length; ) {
    const start = position;
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = start;
      const text = pattern.exec(source)?.[0];
      if (text === undefined) continue;
      if (kind !== 'space') tokens.push({ kind, text, position: start });
      position += text.length;
      break;
    }
    if (position === start) throw compileError(`unexpected character [${source.charAt(start)}]`, start);
  }
  return tokens;
}

/** A cursor over tokens, for a recursive-descent parser. */
export class TokenStream {
  private readonly tokens: Token[];
  private readonly end: Token;
  private index = 0;

  constructor(source: string) {
    this.tokens = tokenise(source);
    this.end = { kind: 'end', text: 'end of script', position: source.length };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.end;
  }

  next(): Token {
    return this.tokens[this.index++] ?? this.end;
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    const found = this.sees(text);
    if (found) this.index++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.error(`expected [${text}] but found [${this.peek().text}]`);
  }

  word(): string {
    if (this.peek().kind !== 'word') throw this.error(`expected a name but found [${this.peek().text}]`);
    return this.next().text;
  }

  error(reason: string, token = this.peek()) {
    return compileError(reason, token.position);
  }
}
