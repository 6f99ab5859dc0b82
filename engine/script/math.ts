import { toDouble, toWhole, type Value } from './values';

export interface ScriptFunction {
  arity: number;
  apply(args: Value[]): Value;
  givesDouble?: boolean;
}

const onDoubles = (apply: (...args: number[]) => number, arity = 1): ScriptFunction => ({
  arity,
  givesDouble: true,
  apply: (args) => apply(...args.map(toDouble)),
});

const halfToEven = (x: number) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

const UNARY = [
  'abs',
  'acos',
  'asin',
  'atan',
  'cbrt',
  'ceil',
  'cos',
  'cosh',
  'exp',
  'expm1',
  'floor',
  'log',
  'log10',
  'log1p',
  'sin',
  'sinh',
  'sqrt',
  'tan',
  'tanh',
] as const;
const BINARY = ['atan2', 'hypot', 'max', 'min', 'pow'] as const;

/** As in Painless, all but `round` work on doubles: `Math.max(1, 2)` is 2.0. */
export const MATH_FUNCTIONS = new Map<string, ScriptFunction>([
  ...UNARY.map((name) => [name, onDoubles(Math[name])] as const),
  ...BINARY.map((name) => [name, onDoubles(Math[name], 2)] as const),
  ['rint', onDoubles(halfToEven)],
  ['signum', onDoubles(Math.sign)],
  ['toDegrees', onDoubles((x) => (x * 180) / Math.PI)],
  ['toRadians', onDoubles((x) => (x * Math.PI) / 180)],
  ['round', { arity: 1, apply: ([x = null]) => toWhole(Math.round(toDouble(x)), 64) }],
]);
