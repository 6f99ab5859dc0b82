import { runtimeError } from './errors';
import { toDouble, toText, typeName, type Value } from './values';

const MAX_TEXT_LENGTH = 100_000;

export function checkTextLength(length: number): void {
  if (length > MAX_TEXT_LENGTH) throw runtimeError(`a string may hold ${MAX_TEXT_LENGTH} characters at most`);
}

export function boundedText(text: string): string {
  checkTextLength(text.length);
  return text;
}

function divisor(value: bigint): bigint {
  if (value === 0n) throw runtimeError('/ by zero');
  return value;
}

const isNumber = (value: Value) => typeof value === 'number' || typeof value === 'bigint';

export function areEqual(a: Value, b: Value): boolean {
  if (isNumber(a) && isNumber(b) && typeof a !== typeof b) return Number(a) === Number(b);
  if (a === null || b === null || typeof a !== 'object' || typeof b !== 'object') return a === b;
  return typeName(a) === typeName(b) && toText(a) === toText(b);
}

const arithmetic =
  (whole: (a: bigint, b: bigint) => bigint, fractional: (a: number, b: number) => number) =>
  (a: Value, b: Value): Value =>
    typeof a === 'bigint' && typeof b === 'bigint'
      ? BigInt.asIntN(64, whole(a, b))
      : fractional(toDouble(a), toDouble(b));

const add = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
);

const OPERATORS = new Map<string, (a: Value, b: Value) => Value>([
  ['+', (a, b) => (typeof a === 'string' || typeof b === 'string' ? boundedText(toText(a) + toText(b)) : add(a, b))],
  [
    '-',
    arithmetic(
      (a, b) => a - b,
      (a, b) => a - b,
    ),
  ],
  [
    '*',
    arithmetic(
      (a, b) => a * b,
      (a, b) => a * b,
    ),
  ],
  [
    '/',
    arithmetic(
      (a, b) => a / divisor(b),
      (a, b) => a / b,
    ),
  ],
  [
    '%',
    arithmetic(
      (a, b) => a % divisor(b),
      (a, b) => a % b,
    ),
  ],
  ['<', (a, b) => toDouble(a) < toDouble(b)],
  ['<=', (a, b) => toDouble(a) <= toDouble(b)],
  ['>', (a, b) => toDouble(a) > toDouble(b)],
  ['>=', (a, b) => toDouble(a) >= toDouble(b)],
  ['==', areEqual],
  ['!=', (a, b) => !areEqual(a, b)],
]);

/** Every binary operator but those that may skip their right side. */
export function operate(operator: string, a: Value, b: Value): Value {
  const apply = OPERATORS.get(operator);
  if (!apply) throw runtimeError(`unknown operator [${operator}]`);
  return apply(a, b);
}
