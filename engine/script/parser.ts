import { ExpressionParser, literal } from './expression-parser';
import type { Statement } from './tree';
import { TYPE_NAMES, type Value } from './values';

function defaultOf(type: string): Value {
  if (type === 'def' || /^[A-Z]/.test(type)) return null;
  return type === 'boolean' ? false : 0n;
}

/** Parses a whole script: the statements, on top of the expressions. */
export class ScriptParser extends ExpressionParser {
  private openLoops = 0;

  /** As in Painless, a script that ends with an expression returns it. */
  script(): Statement {
    const body: Statement[] = [];
    do body.push(this.statement());
    while (this.tokens.peek().kind !== 'end');
    return returningLast({ kind: 'block', body });
  }

  private statement(): Statement {
    return this.nested(() => {
      const { tokens } = this;
      if (tokens.accept('{')) return this.scoped(() => this.block());
      if (tokens.accept('if')) {
        const test = this.condition();
        return { kind: 'if', test, yes: this.statement(), no: tokens.accept('else') ? this.statement() : undefined };
      }
      if (tokens.accept('while')) return { kind: 'loop', test: this.condition(), body: this.loopBody() };
      if (tokens.accept('for')) return this.scoped(() => this.forLoop());
      const statement = this.simple();
      if (!this.isAtBlockEnd()) tokens.expect(';');
      return statement;
    });
  }

  private simple(): Statement {
    const { tokens } = this;
    const { text } = tokens.peek();
    if (tokens.accept('return')) {
      return { kind: 'return', value: tokens.sees(';') || this.isAtBlockEnd() ? undefined : this.expression() };
    }
    if (['throw', 'try', 'do'].includes(text)) throw tokens.error(`the statement [${text}] is not supported`);
    if (text === 'break' || text === 'continue') {
      if (this.openLoops === 0) throw tokens.error(`[${text}] is outside a loop`);
      tokens.next();
      return { kind: text };
    }
    return TYPE_NAMES.has(text) && !tokens.sees('.', 1)
      ? this.declaration()
      : { kind: 'expression', expression: this.expression() };
  }

  private declaration(): Statement {
    const type = this.tokens.word();
    const body: Statement[] = [];
    do {
      const name = this.tokens.word();
      if (this.tokens.sees('(')) throw this.tokens.error('functions of your own are not supported');
      const value = this.tokens.accept('=') ? this.expression() : literal(defaultOf(type));
      body.push({ kind: 'expression', expression: { kind: 'assign', target: this.declare(name, type), value } });
    } while (this.tokens.accept(','));
    return { kind: 'block', body };
  }

  private block(): Statement {
    const body: Statement[] = [];
    while (!this.tokens.accept('}')) body.push(this.statement());
    return { kind: 'block', body };
  }

  private forLoop(): Statement {
    const { tokens } = this;
    tokens.expect('(');
    if (tokens.sees('in', 1) || tokens.sees(':', 2)) {
      const type = tokens.sees('in', 1) ? 'def' : tokens.word();
      const name = tokens.word();
      tokens.next();
      const items = this.expression();
      tokens.expect(')');
      return { kind: 'each', items, variable: this.declare(name, type), body: this.loopBody() };
    }
    const start = tokens.sees(';') ? [] : [this.simple()];
    tokens.expect(';');
    const test = tokens.sees(';') ? literal(true) : this.expression();
    tokens.expect(';');
    const step = tokens.sees(')') ? undefined : this.expression();
    tokens.expect(')');
    return { kind: 'block', body: [...start, { kind: 'loop', test, step, body: this.loopBody() }] };
  }

  private loopBody(): Statement {
    this.openLoops++;
    const body: Statement = this.tokens.accept(';') ? { kind: 'block', body: [] } : this.statement();
    this.openLoops--;
    return body;
  }

  private condition() {
    this.tokens.expect('(');
    const test = this.expression();
    this.tokens.expect(')');
    return test;
  }

  private scoped(parse: () => Statement): Statement {
    const outer = [...this.scope];
    const statement = parse();
    this.scope = outer;
    return statement;
  }

  private isAtBlockEnd(): boolean {
    return this.tokens.sees('}') || this.tokens.peek().kind === 'end';
  }
}

function returningLast(statement: Statement): Statement {
  if (statement.kind === 'expression') return { kind: 'return', value: statement.expression };
  if (statement.kind === 'if') {
    return { ...statement, yes: returningLast(statement.yes), no: statement.no && returningLast(statement.no) };
  }
  if (statement.kind !== 'block') return statement;
  return {
    kind: 'block',
    body: statement.body.map((each, i, all) => (i === all.length - 1 ? returningLast(each) : each)),
  };
}
