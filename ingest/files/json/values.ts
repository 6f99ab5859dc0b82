import { peek } from '../bytes';

/** A top-level value, or the text of one that does not parse. */
export type JsonValue = { line: number; json: unknown } | { line: number; broken: string };

/** A document up to this size is parsed in one go. A larger one is a list of records, and is streamed. */
export const WHOLE_LIMIT = 12 * 2 ** 20;

/** The keys under which APIs and exports wrap a list of records. */
export const LIST_KEYS = [
  'rows',
  'results',
  'records',
  'features',
  'hits',
  'data',
  'items',
  'observations',
  'stations',
];
const LIST_START = new RegExp(String.raw`^\s*\[|"(${LIST_KEYS.join('|')})"\s*:\s*\[`);
const ANY_LIST_START = /"([^"\d]*)"\s*:\s*\[(?=\s*\{)/;
/** An object whose keys are times or stations, at the top or under one other key. */
const KEYED_START = /^\s*(\{\s*"[^"\d]*"\s*:\s*)?\{(?=\s*"[^"]*\d[^"]*"\s*:\s*[{[])/;
/** What may follow a list of records: a count, or the address of the next page. */
const LONGEST_TAIL = 64 * 1024;

const PYTHON_TOKEN = /"(?:[^"\\]|\\.)*"|u?'((?:[^'\\]|\\.)*)'|\b(True|False|None|NaN|nan)\b/g;

/** What Python prints of a dictionary, and the NaN that it writes into JSON. */
const fromPython = (text: string) =>
  text.replace(PYTHON_TOKEN, (token, quoted?: string, word?: string) => {
    if (word) return word === 'True' || word === 'False' ? word.toLowerCase() : 'null';
    if (quoted === undefined) return token;
    const escapes: Record<string, string> = { '"': '\\"', "\\'": "'", '\\x': '\\u00' };
    return `"${quoted.replace(/\\.|"/g, (each) => escapes[each] ?? each)}"`;
  });

function parse(text: string, line: number, isMended = false): JsonValue {
  try {
    return { line, json: JSON.parse(text) };
  } catch {
    const mended = !isMended && /^\W*'|: ?NaN\b/.test(text) && parse(fromPython(text), line, true);
    return mended && 'json' in mended ? mended : { line, broken: text.trim().slice(0, 40) };
  }
}

const tooLong = (line: number) =>
  new Error(`the value at line ${line} is larger than ${WHOLE_LIMIT / 2 ** 20} MB, or is never closed`);

async function* byLines(text: AsyncIterable<string>, lineEnd: string): AsyncGenerator<JsonValue[]> {
  let rest = '';
  let line = 0;
  const read = (each: string) => (++line && each.trim() !== '' ? [parse(each.replace(/\},\r?$/, '}'), line)] : []);
  for await (const chunk of text) {
    const lines = chunk.split(lineEnd);
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (rest.length > WHOLE_LIMIT) throw tooLong(line + 1);
    yield lines.flatMap(read);
  }
  yield read(rest);
}

/**
 * The objects that follow one another from character `start` on, up to the end of the list that they are in. If they are
 * in an object instead, each comes as an object of one key.
 */
async function* byBrackets(text: AsyncIterable<string>, start: number, isKeyed: boolean): AsyncGenerator<JsonValue[]> {
  let [skip, depth, line, firstLine] = [start, 0, 1, 1];
  let [inString, isEscaped] = [false, false];
  let [open, key, tail] = ['', '', 0];
  for await (const chunk of text) {
    if (depth < 0) {
      tail += chunk.length;
      if (tail > LONGEST_TAIL)
        throw new Error(`more follows the list that ends at line ${line}; save each list as a file of its own`);
      continue;
    }
    const values: JsonValue[] = [];
    let from = 0;
    for (let i = 0; i < chunk.length && depth >= 0; i++) {
      const character = chunk[i];
      if (character === '\n') line++;
      if (skip-- > 0) continue;
      if (inString) {
        if (depth === 0) key += character;
        inString = isEscaped || character !== '"';
        isEscaped = !isEscaped && character === '\\';
      } else if (character === '"') {
        inString = true;
        if (depth === 0) key = '"';
      } else if (character === '{' || character === '[') {
        if (depth++ === 0) [from, firstLine, open] = [i, line, ''];
      } else if ((character === '}' || character === ']') && --depth === 0) {
        const value = open + chunk.slice(from, i + 1);
        values.push(parse(isKeyed ? `{${key}:${value}}` : value, firstLine));
      }
    }
    yield values;
    if (depth > 0) open += chunk.slice(from);
    if (open.length > WHOLE_LIMIT) throw tooLong(firstLine);
  }
  if (depth > 0 || (depth === 0 && start > 0)) throw new Error(`the JSON is cut short at line ${line}`);
}

/** The values in a JSON document, in JSON Lines, or in documents joined end to end; a batch at a time. */
export async function* jsonValues(text: AsyncIterable<string>): AsyncGenerator<JsonValue[]> {
  const { head, isWhole, all } = await peek(text, WHOLE_LIMIT);
  const start = head.join('');
  const whole = isWhole && parse(start, 1);
  if (whole && 'json' in whole) return yield [whole];
  // Two lines are tried, as the first may be the broken one.
  const lineEnd = start.includes('\n') ? '\n' : '\r';
  const firstLines = start.trimStart().split(lineEnd, 2);
  const isValue = (line: string) => /^[{[].*[}\]]\s*$/s.test(line) && 'json' in parse(line, 1);
  const isListed = isValue(firstLines[0]?.replace(/,\r?$/, '') ?? '');
  if ((isListed || firstLines.some(isValue)) && !/^\[\s*$/.test(firstLines[0] ?? ''))
    return yield* byLines(all, lineEnd);
  const isJoined = /^\}\s*\{|\}\{"/m.test(start);
  const opening = start.slice(0, 4096);
  const keyed = isJoined ? null : KEYED_START.exec(opening);
  const list = isJoined ? null : (keyed ?? LIST_START.exec(opening) ?? ANY_LIST_START.exec(opening));
  // Half of a feed's reply is not a list of records, and must not be read as one.
  if (!isJoined && (!list || /"last_updated".*"stations"/s.test(opening) || isWhole))
    throw new Error('it is not valid JSON');
  yield* byBrackets(all, list ? list.index + list[0].length : 0, keyed !== null);
}
