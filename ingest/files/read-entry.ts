import type { VehicleTypes } from '../feeds/vehicles';
import { peek } from './bytes';
import type { Content } from './content';
import { readCsv } from './csv/csv';
import { type Entry, onDisk } from './entry';
import { xmlAsJson } from './json/from-xml';
import { cellsAsJson, isTimedLog, jsonColumnOf, logAsJson } from './json/in-cells';
import { readJson } from './json/json';
import { openText, type TextOptions } from './open-text';
import type { ColumnField } from './roles/column-names';
import type { SourceTable } from './source-table';

export interface ReadOptions extends TextOptions {
  /** From `--column`. */
  overrides: ReadonlyMap<ColumnField, string>;
  ebikeTypes?: VehicleTypes;
}

/** What a file holds, its format known by its content. Throws, naming the cause, where it cannot be read further. */
export async function* readContents(entry: Entry, options: ReadOptions): AsyncGenerator<Content> {
  if (entry.head.toString('latin1', 0, 4) === 'PAR1') {
    const { readParquet } = await import('./parquet/parquet');
    return yield* onDisk(entry, async function* (path): AsyncGenerator<Content> {
      yield* contentsOf(await readParquet(entry, path));
    });
  }
  const { head, all } = await peek(openText(entry.bytes, entry.head, options), 1024);
  const start = Buffer.concat(head.map((chunk) => chunk.subarray(0, 1024)))
    .toString()
    .trimStart();
  if (start === '') throw new Error('it is empty');
  if (/^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|h1)\b/i.test(start)) throw new Error('it is a web page');
  if (start.startsWith('<')) yield* readJson(entry, xmlAsJson(all));
  else if (/^(\{|\[\s*[{[\]])/.test(start)) yield* readJson(entry, all, options.ebikeTypes);
  else if (isTimedLog(start)) yield* readJson(entry, logAsJson(all));
  else yield* contentsOf(await readCsv(entry, all, options.overrides));
}

async function* contentsOf(table: SourceTable): AsyncGenerator<Content> {
  const position = jsonColumnOf(table);
  if (position === undefined) yield { kind: 'table', table };
  else yield* readJson(table.entry, cellsAsJson(table, position));
}
