import { timeInName } from '../common/times';
import { type Bytes, peek } from './bytes';
import type { Content } from './content';
import { readCsv } from './csv/csv';
import { readDelimited } from './delimited';
import { readJson } from './json';
import type { LayoutHints } from './layout';
import { openText, type TextOptions } from './open-text';
import { decodeText } from './text';
import { type Entry, onDisk } from './unpack';

export interface ReadOptions extends Pick<LayoutHints, 'overrides'>, TextOptions {
  ebikeTypes?: Set<string>;
}

/** What a file holds, its format known by its content. Throws, naming the cause, where it cannot be read further. */
export async function* readEntry(entry: Entry, { overrides, ebikeTypes, tell }: ReadOptions): AsyncGenerator<Content> {
  const hints = { overrides, fileDate: timeInName(entry.name).date };
  if (entry.head.toString('latin1', 0, 4) === 'PAR1') {
    const { readParquet } = await import('./parquet');
    return yield* onDisk(entry, (path) => readParquet(path, hints));
  }
  const onLegacy = () =>
    tell(
      'Text that is not UTF-8 was read as Windows-1252. If names look wrong, save the file as UTF-8 and import it again.',
    );
  const { head, all } = await peek(decodeText(entry.bytes, entry.head, onLegacy), 1024);
  const start = head
    .map((chunk) => chunk.slice(0, 1024))
    .join('')
    .trimStart();
  if (start === '') throw new Error('it is empty');
  if (start.startsWith('<')) throw new Error('it is a web page or XML');
  yield* /^(\{|\[\s*[{[\]])/.test(start)
    ? readJson(all, hints, ebikeTypes)
    : readDelimited(all, { ...hints, isGuarded: true });
}

async function* decoded(bytes: Bytes): AsyncGenerator<string> {
  for await (const chunk of bytes) yield chunk.toString();
}

/** As `readEntry`, with CSV and Parquet as tables. */
export async function* readContents(entry: Entry, options: ReadOptions): AsyncGenerator<Content> {
  if (entry.head.toString('latin1', 0, 4) === 'PAR1') {
    const { readParquet } = await import('./parquet/parquet');
    return yield* onDisk(entry, async function* (path): AsyncGenerator<Content> {
      yield { kind: 'table', table: await readParquet(entry, path) };
    });
  }
  const { head, all } = await peek(openText(entry.bytes, entry.head, options), 1024);
  const start = Buffer.concat(head.map((chunk) => chunk.subarray(0, 1024)))
    .toString()
    .trimStart();
  if (start === '') throw new Error('it is empty');
  if (start.startsWith('<')) throw new Error('it is a web page or XML');
  const hints = { overrides: options.overrides, fileDate: timeInName(entry.name).date };
  if (/^(\{|\[\s*[{[\]])/.test(start)) yield* readJson(decoded(all), hints, options.ebikeTypes);
  else yield { kind: 'table', table: await readCsv(entry, all, options.overrides) };
}
