import { SaxesParser } from 'saxes';
import type { Bytes } from '../bytes';
import { damaged } from './unpacking';

/** A cell holds 32,767 characters at most, and the parser keeps all that lies between two tags. */
const MAX_BETWEEN_TAGS = 2 ** 20;

export type Attributes = Partial<Record<string, string>>;

/** Tags come without their prefixes. `text` is what stood since the last tag, which for a leaf is all that it holds. */
export interface XmlHandlers {
  open?(tag: string, attributes: Attributes): void;
  close?(tag: string, text: string): void;
}

/** Parses XML, pausing after each chunk so that the caller can hand on what it has gathered. */
export async function* parseXml(bytes: Bytes, { open, close }: XmlHandlers, format = 'xlsx'): AsyncGenerator<void> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const decoder = new TextDecoder();
  const bare = (name: string) => name.slice(name.indexOf(':') + 1);
  let text = '';
  let sinceTag = 0;
  const append = (more: string) => {
    text += more;
  };
  parser.on('text', append);
  parser.on('cdata', append);
  parser.on('opentag', ({ name, attributes }) => {
    [text, sinceTag] = ['', 0];
    open?.(bare(name), attributes);
  });
  parser.on('closetag', ({ name }) => close?.(bare(name), text));
  parser.on('error', () => {
    throw damaged(format);
  });
  for await (const chunk of bytes) {
    if (sinceTag > MAX_BETWEEN_TAGS) throw new Error('it has a cell of more than 1 MB');
    sinceTag += chunk.length;
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.close();
}

export async function readXml(bytes: Bytes | undefined, handlers: XmlHandlers, format?: string): Promise<void> {
  if (bytes) for await (const _ of parseXml(bytes, handlers, format));
}
