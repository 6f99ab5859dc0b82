import { at } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { Double, isObject, type JsonObject, mapValues, setOwn, show } from '@/lib/json';

// JSON in which `2.0` stays apart from `2`. A script divides them differently, and a new field is mapped by which it is.

/** A double as Java writes it: `1.0`, `1.0E7`. */
export function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return '-0.0';
  const size = Math.abs(value);
  const text = size === 0 || (size >= 1e-3 && size < 1e7) ? String(value) : value.toExponential();
  return text.replace(/^(-?\d+)(e|$)/, '$1.0$2').replace(/e\+?/, 'E');
}

const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[\w.+-]+/g;

/** Reads valid JSON, with a `Double` for each whole number that has a point, and refuses a repeated key. Slow. */
export function parseExactly(text: string): unknown {
  const tokens = text.match(TOKENS) ?? [];
  let next = 0;
  function value(): unknown {
    const token = at(tokens, next++);
    if (token === '[') {
      const items: unknown[] = [];
      while (tokens[next] !== ']') items.push(value());
      next++;
      return items;
    }
    if (token === '{') {
      const object: JsonObject = {};
      while (tokens[next] !== '}') {
        const key = String(value());
        if (Object.hasOwn(object, key))
          throw new CodedError(400, 'json_parse_exception', `Duplicate field '${show(key)}'`);
        setOwn(object, key, value());
      }
      next++;
      return object;
    }
    const plain: unknown = JSON.parse(token);
    return Number.isInteger(plain) && /[.eE]/.test(token) ? new Double(Number(plain)) : plain;
  }
  return value();
}

/** Reads back what `exactText` wrote. */
export const parseStored = (text: string): unknown =>
  /\d\.0[,\]}]|\dE\d/.test(text) ? parseExactly(text) : JSON.parse(text);

/** `json` with plain numbers, except under the keys that `keeps` picks. */
export function withoutDoubles(json: unknown, keeps?: (holder: JsonObject, key: string) => boolean): unknown {
  if (json instanceof Double) return json.value;
  if (Array.isArray(json)) return json.map((item) => withoutDoubles(item, keeps));
  if (!isObject(json)) return json;
  return mapValues(json, (item, key) => (keeps?.(json, key) ? item : withoutDoubles(item, keeps)));
}

function hasDouble(json: unknown): boolean {
  if (typeof json !== 'object' || json === null) return false;
  return json instanceof Double || Object.values(json).some(hasDouble);
}

/** For a stored source or a cache key. */
export const exactText = (json: unknown): string => (hasDouble(json) ? writeJson(json) : JSON.stringify(json));

function numberText(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  // JavaScript would round the last digits of a large long to zeros.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) <= 2 ** 63
    ? String(BigInt(value))
    : String(value);
}

/** A part of a reply that is written already, and so takes far less memory than its objects did. */
export class WrittenJson {
  constructor(readonly text: string) {}
}

export interface Writing {
  /** What starts each line; nothing for JSON on one line. */
  indent?: string;
  /** Told of the characters as they are written. It may throw. */
  spend?(characters: number): void;
}

/** JSON as Elasticsearch writes it: NaN and the infinities are strings, and a `Double` keeps its point. */
export function writeJson(root: unknown, { indent: margin = '', spend }: Writing = {}): string {
  const colon = margin ? ' : ' : ':';
  const counted = (text: string) => {
    spend?.(text.length + 1);
    return text;
  };
  function write(value: unknown, indent: string): string {
    if (typeof value === 'number') return counted(numberText(value));
    if (typeof value !== 'object' || value === null) return counted(JSON.stringify(value ?? null));
    if (value instanceof WrittenJson) return value.text;
    if (value instanceof Double)
      return counted(Number.isFinite(value.value) ? doubleText(value.value) : numberText(value.value));
    const inner = indent && `${indent}  `;
    const items: string[] = [];
    const isList = Array.isArray(value);
    if (isList) {
      for (const item of value) items.push(inner + write(item, inner));
    } else {
      for (const [key, item] of Object.entries(value))
        if (item !== undefined) items.push(inner + counted(JSON.stringify(key)) + colon + write(item, inner));
    }
    spend?.(2 + inner.length * (items.length + 1));
    // Joined, and not added up, as a string that is made by `+` keeps every piece that it was made of.
    const body = items.length === 0 ? '' : items.join() + indent;
    return isList ? `[${body}]` : `{${body}}`;
  }
  return write(root, margin);
}
