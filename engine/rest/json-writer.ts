import { Double, doubleText } from '../script/values';

function numberText(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  // JavaScript would round the last digits of a large long to zeros.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) <= 2 ** 63
    ? String(BigInt(value))
    : String(value);
}

/** JSON as Elasticsearch writes it: NaN and the infinities are strings, and a `Double` keeps its point. */
export function writeJson(root: unknown, isPretty: boolean): string {
  const colon = isPretty ? ' : ' : ':';
  function write(value: unknown, indent: string): string {
    if (typeof value === 'number') return numberText(value);
    if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
    if (value instanceof Double)
      return Number.isFinite(value.value) ? doubleText(value.value) : numberText(value.value);
    const inner = isPretty ? `${indent}  ` : '';
    let items = '';
    if (Array.isArray(value)) {
      for (const item of value) items += (items && ',') + inner + write(item, inner);
      return `[${items}${items && indent}]`;
    }
    for (const [key, item] of Object.entries(value)) {
      if (item !== undefined) items += (items && ',') + inner + JSON.stringify(key) + colon + write(item, inner);
    }
    return `{${items}${items && indent}}`;
  }
  return isPretty ? `${write(root, '\n')}\n` : write(root, '');
}
