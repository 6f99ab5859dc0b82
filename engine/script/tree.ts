import type { Value } from './values';

export type Expression =
  | { kind: 'literal'; value: Value }
  | { kind: 'list'; items: Expression[] }
  | { kind: 'map'; entries: [Expression, Expression][] }
  /** `mapped` is `doc.containsKey(field)`. */
  | { kind: 'doc' | 'mapped'; field: string }
  | { kind: 'function'; apply(args: Value[]): Value; args: Expression[]; givesDouble?: boolean }
  | { kind: 'call'; target: Expression; name: string; args: Expression[]; nullSafe: boolean }
  | { kind: 'cast'; type: string; operand: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; yes: Expression; no: Expression }
  /** `operator` is the `+` of `+=`. `x++` yields the value from before. */
  | { kind: 'assign'; target: Place; operator?: string; value: Expression; yieldsOld?: boolean }
  | Place;

/** What can be assigned to. */
export type Place =
  | { kind: 'variable'; slot: number; type: string }
  | { kind: 'member'; target: Expression; key: Expression; nullSafe: boolean };

export type Statement =
  | { kind: 'expression'; expression: Expression }
  | { kind: 'block'; body: Statement[] }
  | { kind: 'if'; test: Expression; yes: Statement; no?: Statement }
  | { kind: 'loop'; test: Expression; step?: Expression; body: Statement }
  | { kind: 'each'; variable: Place; items: Expression; body: Statement }
  | { kind: 'return'; value?: Expression }
  | { kind: 'break' | 'continue' };
