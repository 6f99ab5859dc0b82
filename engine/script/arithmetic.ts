import type { Mapping } from '../mapping/mapping';
import type { Expression, Statement } from './tree';

/** From the single values of a script's first and second field. NaN where only the interpreter can tell. */
export type Arithmetic = (first: number, second: number) => number;

interface Part {
  isWhole: boolean;
  run: Arithmetic;
}

/** Within these bounds a double holds any sum or product of two whole numbers exactly enough to see it leave them. */
const whole = (value: number) => (Math.abs(value) < 2 ** 31 ? Math.trunc(value) + 0 : Number.NaN);

function operation(operator: string, left: Arithmetic, right: Arithmetic): Arithmetic | undefined {
  if (operator === '+') return (a, b) => left(a, b) + right(a, b);
  if (operator === '-') return (a, b) => left(a, b) - right(a, b);
  if (operator === '*') return (a, b) => left(a, b) * right(a, b);
  return operator === '/' ? (a, b) => left(a, b) / right(a, b) : undefined;
}

/**
 * A script that only adds, subtracts, multiplies and divides two numeric fields, as closures over doubles: many times
 * quicker than the interpreter, whose whole numbers are BigInts. Undefined for any other script.
 */
export function arithmeticOf(script: Statement, fields: string[], mapping: Mapping): Arithmetic | undefined {
  const part = (isWhole: boolean, run: Arithmetic): Part => ({
    isWhole,
    run: isWhole ? (a, b) => whole(run(a, b)) : run,
  });

  function compile(node: Expression): Part | undefined {
    if (node.kind === 'literal') {
      const constant = Number(typeof node.value === 'object' ? Number.NaN : node.value);
      const isNumber = typeof node.value === 'number' || typeof node.value === 'bigint';
      return isNumber ? part(typeof node.value === 'bigint', () => constant) : undefined;
    }
    if (node.kind === 'member' && node.target.kind === 'doc') {
      const field = mapping.fields.get(node.target.field);
      const isNumber = field?.kind === 'number' && field.type !== 'boolean' && !field.format;
      if (!isNumber || node.key.kind !== 'literal' || node.key.value !== 'value') return undefined;
      return part(field.isWhole, node.target.field === fields[0] ? (a) => a : (_, b) => b);
    }
    if (node.kind === 'cast') {
      const operand = node.type === 'double' ? compile(node.operand) : undefined;
      return operand && part(false, operand.run);
    }
    if (node.kind !== 'binary') return undefined;
    const [left, right] = [compile(node.left), compile(node.right)];
    const run = left && right && operation(node.operator, left.run, right.run);
    return run && part(left.isWhole && right.isWhole, run);
  }

  if (script.kind === 'block')
    return script.body.length === 1 && script.body[0] ? arithmeticOf(script.body[0], fields, mapping) : undefined;
  return script.kind === 'return' && script.value && fields.length <= 2 ? compile(script.value)?.run : undefined;
}
