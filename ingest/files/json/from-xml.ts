import { at, obtain } from '@/lib/arrays';
import type { Bytes } from '../bytes';
import { readXml, type XmlHandlers } from '../wrappings/xml';
import { WHOLE_LIMIT } from './values';

const MAX_DEPTH = 50;

async function* limited(bytes: Bytes): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > WHOLE_LIMIT) throw new Error(`it is XML of more than ${WHOLE_LIMIT / 2 ** 20} MB`);
    yield chunk;
  }
}

/** An XML document as JSON: attributes and children are fields, and children of one name a list. */
export async function* xmlAsJson(bytes: Bytes): AsyncGenerator<Buffer> {
  const open = [new Map<string, unknown[]>()];
  const handlers: XmlHandlers = {
    open(_, attributes) {
      if (open.length > MAX_DEPTH) throw new Error('it is XML that is nested too deeply');
      open.push(new Map(Object.entries(attributes).map(([name, value]) => [name, [value]])));
    },
    close(tag, text) {
      const fields = [...(open.pop() ?? [])].map(([name, values]) => [name, values.length > 1 ? values : values[0]]);
      const value = fields.length > 0 ? Object.fromEntries(fields) : text.trim();
      obtain(at(open, open.length - 1), tag, () => []).push(value);
    },
  };
  await readXml(limited(bytes), handlers, 'XML');
  const [root] = [...at(open, 0).values()].flat();
  yield Buffer.from(JSON.stringify(root ?? null));
}
