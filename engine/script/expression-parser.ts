import { LIMITS } from '../common/limits';
import type { ScriptFunction } from './math';
import { METHOD_NAMES } from './methods';
import { promoted } from './promotion';
import { SCORE_HELPERS } from './score-helpers';
import { CLASS_NAMES, STATIC_CONSTANTS, STATIC_FUNCTIONS } from './statics';
import { DecimalFormat } from './string-format';
import { type Token, TokenStream } from './tokens';
import type { Expression, Place } from './tree';
import { asString, StringBuilder, TYPE_NAMES, type Value } from './values';

/** Loosest first. */
const PRECEDENCE = [['?:'], ['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', '/', '%']];

const KEYWORDS = new Map<string, Value>(Object.entries({ true: true, false: false, null: null }));

export const literal = (value: Value): Expression => ({ kind: 'literal', value });

function numberLiteral(text: string): Value {
  if (/^\d+l?$/i.test(text)) return BigInt.asIntN(64, BigInt(text.replace(/l/i, '')));
  return /f$/i.test(text) ? Math.fround(Number.parseFloat(text)) : Number.parseFloat(text);
}

/** Parses expressions, resolving each name as it goes, so that an unknown one fails before anything runs. */
export class ExpressionParser {
  /** The fields that the script reads through `doc`. */
  readonly fields = new Set<string>();
  /** The slots of the variables that the script mentions. */
  readonly usedSlots = new Set<number>();
  protected readonly tokens: TokenStream;
  protected scope: (Place & { name: string })[] = [];
  private slotCount = 0;
  private depth = 0;

  /** `variables` take the first slots, in order. */
  constructor(
    source: string,
    variables: string[],
    private readonly params: Map<Value, Value>,
  ) {
    this.tokens = new TokenStream(source);
    for (const name of variables) this.declare(name, name === '_score' ? 'double' : 'def');
  }

  protected declare(name: string, type: string): Place {
    if (this.isInScope(name)) throw this.tokens.error(`variable [${name}] is already defined`);
    const variable = { kind: 'variable', name, type, slot: this.slotCount++ } as const;
    this.scope.push(variable);
    return variable;
  }

  /** Bounds the depth of the tree, and with it the stack that parsing and running need. */
  protected deeper(): void {
    if (++this.depth > LIMITS.scriptDepth) throw this.tokens.error('the script is nested too deeply');
  }

  protected nested<T>(parse: () => T): T {
    const outer = this.depth;
    this.deeper();
    const result = parse();
    this.depth = outer;
    return result;
  }

  protected expression(): Expression {
    return this.nested(() => {
      const left = this.binary(0);
      if (this.tokens.accept('?')) {
        const yes = this.expression();
        this.tokens.expect(':');
        return { kind: 'conditional', test: left, yes, no: this.expression() };
      }
      if (!/^[-+*/%]?=$/.test(this.tokens.peek().text)) return left;
      const operator = this.tokens.next().text.slice(0, -1) || undefined;
      const [target, value] = [this.place(left), this.expression()];
      return { kind: 'assign', target, operator, value: operator ? promoted(value) : value };
    });
  }

  private binary(level: number): Expression {
    const operators = PRECEDENCE[level];
    if (!operators) return this.nested(() => this.unary());
    let left = this.binary(level + 1);
    while (operators.includes(this.tokens.peek().text)) {
      this.deeper();
      const operator = this.tokens.next().text;
      left = { kind: 'binary', operator, left: promoted(left), right: promoted(this.binary(level + 1)) };
    }
    return left;
  }

  private unary(): Expression {
    const { tokens } = this;
    const operand = () => this.nested(() => this.unary());
    const { text } = tokens.peek();
    if (text === '-' || text === '+' || text === '!')
      return { kind: 'unary', operator: tokens.next().text, operand: promoted(operand()) };
    if (tokens.accept('++') || tokens.accept('--')) return this.increment(text, operand(), false);
    if (text !== '(' || !TYPE_NAMES.has(tokens.peek(1).text) || !tokens.sees(')', 2))
      return this.postfix(this.primary());
    tokens.expect('(');
    const type = tokens.word();
    tokens.expect(')');
    return { kind: 'cast', type, operand: operand() };
  }

  private postfix(target: Expression): Expression {
    const { tokens } = this;
    const { text } = tokens.peek();
    if (tokens.accept('++') || tokens.accept('--')) return this.increment(text, target, true);
    if (text !== '[' && text !== '.' && text !== '?.') return target;
    this.deeper();
    const nullSafe = text === '?.';
    if (text === '[' || !tokens.sees('(', 2))
      return this.postfix({ kind: 'member', target, key: this.key(), nullSafe });
    tokens.next();
    const token = tokens.next();
    const args = this.listOf('(', ')');
    const signature = `${token.text}/${args.length}`;
    if (!METHOD_NAMES.has(signature)) throw tokens.error(`the method [${signature}] is not supported`, token);
    return this.postfix({ kind: 'call', target: promoted(target), name: token.text, args, nullSafe });
  }

  /** `.name` or `[expression]`. */
  private key(): Expression {
    if (this.tokens.accept('.') || this.tokens.accept('?.')) return literal(this.tokens.word());
    this.tokens.expect('[');
    const key = this.expression();
    this.tokens.expect(']');
    return key;
  }

  private primary(): Expression {
    const { tokens } = this;
    if (tokens.sees('[')) return this.collection();
    const token = tokens.next();
    const { kind, text } = token;
    if (kind === 'number') return literal(numberLiteral(text));
    if (kind === 'string') return literal(text.slice(1, -1).replace(/\\(.)/g, '$1'));
    if (text === '(') {
      const inner = this.expression();
      tokens.expect(')');
      return inner;
    }
    if (kind !== 'word') throw tokens.error(`unexpected [${text}]`, token);
    if (KEYWORDS.has(text)) return literal(KEYWORDS.get(text) ?? null);
    if (text === 'doc') return this.docField();
    if (CLASS_NAMES.has(text) && tokens.sees('.')) return this.staticMember(text);
    if (text === 'System') return this.clock(token);
    if (text === 'new') return this.construction();
    if (tokens.sees('('))
      return this.functionCall(this.isInScope('_score') ? SCORE_HELPERS.get(text) : undefined, text, token);
    const variable = this.scope.find(({ name }) => name === text);
    if (variable?.kind !== 'variable') throw tokens.error(`cannot resolve symbol [${text}]`, token);
    this.usedSlots.add(variable.slot);
    return variable;
  }

  /** The field must be known now, as a script runs once for each combination of its fields' values. */
  private docField(): Expression {
    const bare = this.tokens.peek(1);
    if (this.tokens.sees('[') && bare.kind === 'word' && this.tokens.sees(']', 2)) {
      const mend = `write doc['${bare.text}'], or doc[\\"${bare.text}\\"] inside a shell's single quotes, which swallow the others`;
      throw this.tokens.error(`doc[${bare.text}] needs the field's name in quotes: ${mend}`, bare);
    }
    const isCall = this.tokens.sees('.') && this.tokens.sees('(', 2);
    const method = isCall ? this.tokens.peek(1) : undefined;
    if (method && method.text !== 'containsKey' && method.text !== 'get')
      throw this.tokens.error(`the method [doc.${method.text}] is not supported`, method);
    const key = this.key();
    const field = this.fieldName(method ? this.listOf('(', ')') : [key]);
    if (method?.text === 'containsKey') return { kind: 'mapped', field };
    this.fields.add(field);
    return { kind: 'doc', field };
  }

  private fieldName([key, extra]: Expression[]): string {
    const isParam = key?.kind === 'member' && key.target.kind === 'variable' && key.target.slot === 0;
    const name =
      isParam && key.key.kind === 'literal' ? this.params.get(key.key.value) : key?.kind === 'literal' && key.value;
    if (typeof name !== 'string' || extra)
      throw this.tokens.error("[doc] takes a field's name in quotes, or a parameter");
    return name;
  }

  private staticMember(owner: string): Expression {
    this.tokens.expect('.');
    const token = this.tokens.next();
    const name = `${owner}.${token.text}`;
    const constant = STATIC_CONSTANTS.get(name);
    if (constant !== undefined) return literal(constant);
    if (!this.tokens.sees('(')) throw this.tokens.error(`the field [${name}] is not supported`, token);
    const args = this.listOf('(', ')');
    const known = STATIC_FUNCTIONS.get(`${name}/${args.length}`);
    if (known) return { kind: 'function', apply: known.apply, givesDouble: known.givesDouble, args };
    throw this.tokens.error(`the method [${name}/${args.length}] is not supported`, token);
  }

  /** Only where a document is changed: a search's results are cached, and would keep the first time that was read. */
  private clock(token: Token): Expression {
    this.tokens.expect('.');
    const name = this.tokens.word();
    const isKnown = name === 'currentTimeMillis' && this.isInScope('ctx');
    return this.functionCall(
      isKnown ? { arity: 0, apply: () => BigInt(Date.now()) } : undefined,
      `System.${name}`,
      token,
    );
  }

  private functionCall(known: ScriptFunction | undefined, name: string, token: Token): Expression {
    const args = this.listOf('(', ')');
    if (known?.arity === args.length)
      return { kind: 'function', apply: known.apply, givesDouble: known.givesDouble, args };
    throw this.tokens.error(`the method [${name}/${args.length}] is not supported`, token);
  }

  private isInScope(variable: string): boolean {
    return this.scope.some(({ name }) => name === variable);
  }

  private construction(): Expression {
    const token = this.tokens.next();
    if (['def', 'Object'].includes(token.text) && this.tokens.accept('[')) {
      this.tokens.expect(']');
      return { kind: 'list', items: this.listOf('{', '}') };
    }
    const args = this.listOf('(', ')');
    const isEmpty = args.length === 0;
    if (args.length === 1 && token.text === 'DecimalFormat')
      return { kind: 'function', apply: ([pattern = null]) => new DecimalFormat(asString(pattern)), args };
    if (isEmpty && token.text === 'ArrayList') return { kind: 'list', items: [] };
    if (isEmpty && token.text === 'HashMap') return { kind: 'map', entries: [] };
    if (isEmpty && token.text === 'StringBuilder')
      return { kind: 'function', apply: () => new StringBuilder(), args: [] };
    throw this.tokens.error(`[new ${token.text}] is not supported`, token);
  }

  /** `[1, 2]`, `['a': 1]` or `[:]`. */
  private collection(): Expression {
    const { tokens } = this;
    tokens.expect('[');
    const isEmptyMap = tokens.accept(':');
    const items: Expression[] = [];
    const entries: [Expression, Expression][] = [];
    for (let more = !isEmptyMap && !tokens.sees(']'); more; more = tokens.accept(',')) {
      const item = this.expression();
      if (tokens.accept(':')) entries.push([item, this.expression()]);
      else items.push(item);
    }
    tokens.expect(']');
    if (items.length > 0 && entries.length > 0) throw tokens.error('a list and a map cannot be mixed');
    return isEmptyMap || entries.length > 0 ? { kind: 'map', entries } : { kind: 'list', items };
  }

  private listOf(open: string, close: string): Expression[] {
    this.tokens.expect(open);
    const items: Expression[] = [];
    for (let more = !this.tokens.sees(close); more; more = this.tokens.accept(',')) items.push(this.expression());
    this.tokens.expect(close);
    return items;
  }

  private increment(symbol: string, target: Expression, yieldsOld: boolean): Expression {
    return { kind: 'assign', target: this.place(target), operator: symbol.charAt(0), value: literal(1n), yieldsOld };
  }

  private place(target: Expression): Place {
    if (target.kind === 'variable' || target.kind === 'member') return target;
    throw this.tokens.error('the left side cannot be assigned to');
  }
}
