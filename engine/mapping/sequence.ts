import * as z from 'zod';
import type { Term } from '../common/term';

// A column keeps a row's strings as a set. Text and nested objects need their order and their repeats too, so a row's
// values become one term: the value itself if it is alone, or else this mark and a JSON array. Part of the stored format.
const MARK = '\0';

const strings = z.array(z.string());

export function packSequence(values: readonly string[]): string {
  const [first = ''] = values;
  return values.length === 1 && !first.startsWith(MARK) ? first : MARK + JSON.stringify(values);
}

export function unpackSequence(term: Term): string[] {
  const text = String(term);
  return text.startsWith(MARK) ? strings.parse(JSON.parse(text.slice(1))) : [text];
}
