import { CodedError } from '@/lib/errors';
import { LIMITS } from '../common/limits';
import { runtimeError } from './errors';
import { callMethod, position, readMember } from './methods';
import { operate } from './operators';
import type { Expression, Place, Statement } from './tree';
import { asKey, cannotCast, cast, toBoolean, toDouble, toWhole, type Value } from './values';

/** What a script reads through `doc`. */
export interface Doc {
  values(field: string): Value[];
  /** Whether the index maps the field. */
  has(field: string): boolean;
}

type Outcome = 'break' | 'continue' | { returned: Value } | undefined;

const sizeOf = (value: Value) => (typeof value === 'string' || Array.isArray(value) ? value.length : 0);

/** A bad zone or pattern is the script's failure, and so counts only for the rows that cause it. */
function asScript(call: () => Value): Value {
  try {
    return call();
  } catch (error) {
    throw error instanceof CodedError && error.type === 'illegal_argument_exception'
      ? runtimeError(error.message)
      : error;
  }
}

/** One run of a script. It walks the tree: no text of a request ever becomes JavaScript. */
export class Interpreter {
  private stepsLeft: number = LIMITS.scriptSteps;

  constructor(
    private readonly slots: Value[],
    private readonly doc: Doc,
    private readonly dividesAsDoubles = false,
  ) {}

  run(script: Statement): Value {
    const outcome = this.execute(script);
    return typeof outcome === 'object' ? outcome.returned : null;
  }

  private execute(statement: Statement): Outcome {
    switch (statement.kind) {
      case 'expression':
        this.evaluate(statement.expression);
        return undefined;
      case 'block':
        for (const each of statement.body) {
          const outcome = this.execute(each);
          if (outcome) return outcome;
        }
        return undefined;
      case 'if':
        if (toBoolean(this.evaluate(statement.test))) return this.execute(statement.yes);
        return statement.no && this.execute(statement.no);
      case 'loop':
      case 'each':
        for (const _ of this.rounds(statement)) {
          const outcome = this.execute(statement.body);
          if (outcome === 'break') break;
          if (typeof outcome === 'object') return outcome;
        }
        return undefined;
      case 'return':
        return { returned: statement.value ? this.evaluate(statement.value) : null };
      default:
        return statement.kind;
    }
  }

  /** Yields once for each run of a loop's body. */
  private *rounds(loop: Extract<Statement, { kind: 'loop' | 'each' }>): Generator<void> {
    if (loop.kind === 'loop') {
      while (toBoolean(this.evaluate(loop.test))) {
        yield;
        if (loop.step) this.evaluate(loop.step);
      }
      return;
    }
    const items = this.evaluate(loop.items);
    if (!Array.isArray(items)) throw cannotCast(items, 'List');
    for (const item of items) {
      this.spend(1);
      this.locate(loop.variable).write(item, false);
      yield;
    }
  }

  private spend(steps: number): void {
    this.stepsLeft -= steps;
    if (this.stepsLeft < 0) throw runtimeError(`the script took more than ${LIMITS.scriptSteps} steps`);
  }

  private evaluate(node: Expression): Value {
    const value = this.valueOf(node);
    // Work on a long string or list costs more than work on a number.
    this.spend(1 + sizeOf(value) / 64);
    return value;
  }

  private valueOf(node: Expression): Value {
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'list':
        return node.items.map((item) => this.evaluate(item));
      case 'map':
        return new Map(node.entries.map(([key, value]) => [asKey(this.evaluate(key)), this.evaluate(value)]));
      case 'doc':
        return this.doc.values(node.field);
      case 'mapped':
        return this.doc.has(node.field);
      case 'variable':
        return this.slots[node.slot] ?? null;
      case 'member': {
        const self = this.evaluate(node.target);
        return self === null && node.nullSafe ? null : readMember(self, this.evaluate(node.key));
      }
      case 'function': {
        const args = node.args.map((arg) => this.evaluate(arg));
        return asScript(() => node.apply(args));
      }
      case 'call': {
        const self = this.evaluate(node.target);
        if (self === null && node.nullSafe) return null;
        const args = node.args.map((arg) => this.evaluate(arg));
        return asScript(() => callMethod(self, node.name, args));
      }
      case 'cast':
        return cast(this.evaluate(node.operand), node.type, true);
      case 'unary': {
        const operand = this.evaluate(node.operand);
        if (node.operator === '!') return !toBoolean(operand);
        const number = typeof operand === 'bigint' ? operand : toDouble(operand);
        return node.operator === '-' ? -number : number;
      }
      case 'binary':
        return this.binary(node.operator, this.evaluate(node.left), node.right);
      case 'conditional':
        return this.evaluate(toBoolean(this.evaluate(node.test)) ? node.yes : node.no);
      case 'assign': {
        const place = this.locate(node.target);
        if (node.operator === undefined) return place.write(this.evaluate(node.value), false);
        const old = place.read();
        const result = operate(node.operator, old, this.evaluate(node.value));
        // Even an untyped place keeps the type of what it held, so 1 += 0.5 is 1.
        const written = place.write(
          typeof old === 'bigint' && typeof result === 'number' ? toWhole(result, 64) : result,
          true,
        );
        return node.yieldsOld ? old : written;
      }
    }
  }

  private binary(operator: string, left: Value, right: Expression): Value {
    if (operator === '&&') return toBoolean(left) && toBoolean(this.evaluate(right));
    if (operator === '||') return toBoolean(left) || toBoolean(this.evaluate(right));
    if (operator === '?:') return left ?? this.evaluate(right);
    return operate(operator, operator === '/' && this.dividesAsDoubles ? toDouble(left) : left, this.evaluate(right));
  }

  /** `narrows` is Java's rule that `i += 0.5` casts where `i = i + 0.5` fails. */
  private locate(place: Place): { read(): Value; write(value: Value, narrows: boolean): Value } {
    if (place.kind === 'variable') {
      return {
        read: () => this.slots[place.slot] ?? null,
        write: (value, narrows) => {
          const typed = cast(value, place.type, narrows);
          this.slots[place.slot] = typed;
          return typed;
        },
      };
    }
    const self = this.evaluate(place.target);
    const key = this.evaluate(place.key);
    return {
      read: () => (self === null && place.nullSafe ? null : readMember(self, key)),
      write(value) {
        if (self instanceof Map) self.set(asKey(key), value);
        else if (Array.isArray(self)) self[position(key, self.length)] = value;
        else throw cannotCast(self, 'Map');
        return value;
      },
    };
  }
}
