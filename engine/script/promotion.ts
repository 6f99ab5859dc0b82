import type { Expression } from './tree';
import type { Value } from './values';

// Painless gives `c ? 1 : 0.0` the wider of its two types, but only where it knows both before the script runs.

/** `def` is whatever is read from `doc`, `params`, a collection or an untyped variable. */
type Known = 'def' | 'double' | 'other';

const ITEM_GETTERS = new Set(['get', 'getOrDefault', 'put', 'remove']);

const ofType = (type: string): Known =>
  type === 'def' || type === 'Object' ? 'def' : type === 'double' || type === 'float' ? 'double' : 'other';

const wider = (a: Known, b: Known): Known => (a === 'def' || b === 'other' ? a : b);

function known(node: Expression): Known {
  switch (node.kind) {
    case 'literal':
      return typeof node.value === 'number' ? 'double' : 'other';
    case 'variable':
    case 'cast':
      return ofType(node.type);
    case 'function':
      return node.givesDouble ? 'double' : 'other';
    case 'call':
      if (known(node.target) === 'def' || ITEM_GETTERS.has(node.name)) return 'def';
      return node.name === 'doubleValue' || node.name === 'floatValue' ? 'double' : 'other';
    case 'unary':
      return known(node.operand);
    case 'binary':
      return '+-*/%'.includes(node.operator) ? wider(known(node.left), known(node.right)) : 'def';
    case 'conditional':
      return wider(known(node.yes), known(node.no));
    case 'assign':
      return known(node.target);
    default:
      return 'def';
  }
}

const isNumeric = (node: Expression) =>
  node.kind !== 'literal' || typeof node.value === 'number' || typeof node.value === 'bigint';

/** An expression as an operand. Elsewhere, as when it is returned or assigned, each branch keeps its own type. */
export function promoted(node: Expression): Expression {
  if (node.kind !== 'conditional') return node;
  const branches = { ...node, yes: promoted(node.yes), no: promoted(node.no) };
  if (known(node) !== 'double' || !isNumeric(node.yes) || !isNumeric(node.no)) return branches;
  const apply: (args: Value[]) => Value = ([value = null]) => (typeof value === 'bigint' ? Number(value) : value);
  return { kind: 'function', apply, args: [branches], givesDouble: true };
}
