import { CodedError, illegalArgument } from '@/lib/errors';
import { LIMITS } from '../common/limits';
import { isExactInteger } from '../mapping/values';
import { hintForBadJson, relaxedJson } from './legacy/json';

const isDigit = (code: number) => code >= 48 && code <= 57;

/** Refuses what `JSON.parse` would take and a later step could not: nesting beyond the stack, and integers that it rounds. */
function checkText(text: string): void {
  let depth = 0;
  for (let i = 0; i < text.length; i++) {
    const letter = text[i];
    if (letter === '"') {
      for (i++; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
    } else if (letter === '{' || letter === '[') {
      if (++depth > LIMITS.jsonDepth) throw illegalArgument(`JSON may be nested ${LIMITS.jsonDepth} deep at most`);
    } else if (letter === '}' || letter === ']') {
      depth--;
    } else if (isDigit(text.charCodeAt(i))) {
      const start = i;
      while (isDigit(text.charCodeAt(i + 1))) i++;
      const isLongInteger = i - start >= 15 && text[start - 1] !== '.' && !/[.eE]/.test(text.charAt(i + 1));
      if (isLongInteger && !isExactInteger(text.slice(start, i + 1))) {
        const digits = text.slice(start, Math.min(i + 1, start + 40));
        throw illegalArgument(
          `the integer [${digits}] is not supported: it is beyond 2^53, and would be rounded. Send it as a keyword, in quotes.`,
        );
      }
    }
  }
}

function parse(text: string): unknown {
  const json: unknown = JSON.parse(text);
  checkText(text);
  return json;
}

export function readJson(text: string): unknown {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    try {
      return parse(relaxedJson(text));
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
