import { CodedError, illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { parseExactly, withoutDoubles } from '../common/json-text';
import { LIMITS } from '../common/limits';
import { isExactInteger } from '../mapping/values';
import { hintForBadJson, relaxedJson } from './legacy/json';

const isDigit = (code: number) => code >= 48 && code <= 57;
const continuesNumber = (code: number) =>
  isDigit(code) || code === 46 || code === 45 || code === 43 || (code | 32) === 101;

/**
 * Refuses what `JSON.parse` would take and a later step could not: nesting beyond the stack, and integers that it
 * rounds. Gives what shows whether it has lost anything else.
 */
function survey(text: string): { keys: number; hasWholeDouble: boolean } {
  let [depth, keys, hasWholeDouble] = [0, 0, false];
  for (let i = 0; i < text.length; i++) {
    const letter = text[i];
    if (letter === '"') {
      for (i++; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
    } else if (letter === ':') {
      keys++;
    } else if (letter === '{' || letter === '[') {
      if (++depth > LIMITS.jsonDepth) throw illegalArgument(`JSON may be nested ${LIMITS.jsonDepth} deep at most`);
    } else if (letter === '}' || letter === ']') {
      depth--;
    } else if (isDigit(text.charCodeAt(i))) {
      const start = i;
      while (isDigit(text.charCodeAt(i + 1))) i++;
      if (continuesNumber(text.charCodeAt(i + 1))) {
        while (continuesNumber(text.charCodeAt(i + 1))) i++;
        hasWholeDouble ||= Number.isInteger(Number(text.slice(start, i + 1)));
      } else if (i - start >= 15 && !isExactInteger(text.slice(start, i + 1))) {
        const digits = text.slice(start, Math.min(i + 1, start + 40));
        throw illegalArgument(
          `the integer [${digits}] is not supported: it is beyond 2^53, and would be rounded. Send it as a keyword, in quotes.`,
        );
      }
    }
  }
  return { keys, hasWholeDouble };
}

function countKeys(json: unknown): number {
  if (typeof json !== 'object' || json === null) return 0;
  const items = Object.values(json);
  let keys = Array.isArray(json) ? 0 : items.length;
  for (const item of items) keys += countKeys(item);
  return keys;
}

function parse(text: string, settle: (json: unknown) => unknown): unknown {
  const json: unknown = JSON.parse(text);
  const { keys, hasWholeDouble } = survey(text);
  return hasWholeDouble || keys !== countKeys(json) ? settle(parseExactly(text)) : json;
}

function readLeniently(text: string, settle: (json: unknown) => unknown): unknown {
  try {
    return parse(text, settle);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    try {
      return parse(relaxedJson(text), settle);
    } catch (again) {
      if (!(again instanceof SyntaxError)) throw again;
      throw new CodedError(
        400,
        'json_parse_exception',
        `The body is not JSON: ${error.message}.${hintForBadJson(text)}`,
      );
    }
  }
}

/** A document, or an update of one. Its whole numbers that have a point come as `Double`. */
export const readDocument = (text: string) => readLeniently(text, (json) => json);

const SCRIPT_KEYS = ['source', 'inline', 'script', 'key_script', 'value_script'];
const isScriptParams = (holder: JsonObject, key: string) =>
  key === 'params' && SCRIPT_KEYS.some((name) => typeof holder[name] === 'string');

/** A request. Only the parameters of its scripts can hold a `Double`. */
export const readJson = (text: string) => readLeniently(text, (json) => withoutDoubles(json, isScriptParams));
