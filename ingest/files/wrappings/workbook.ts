import { posix } from 'node:path';
import type { Bytes } from '../bytes';
import type { Member } from '../entry';
import { type CellFormat, cellFormat, plainNumber } from './cell-formats';
import { type NamedTable, tableMembers } from './tables';
import { damaged, type Unpacking } from './unpacking';
import { type Attributes, parseXml, readXml, type XmlHandlers } from './xml';

/** A file within the workbook. */
type Part = (name: string) => Bytes | undefined;

const MAX_ROWS = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;
/** The texts that cells share are the one part that has to be held whole. */
const MAX_SHARED_BYTES = 128 * 2 ** 20;
const BYTES_PER_STRING = 32;

interface Book {
  strings: string[];
  formats: CellFormat[];
}

const unescaped = (text: string) =>
  text.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

/** Gathers a text that is written in runs, leaving out the guide to its pronunciation that Japanese ones have. */
function textGatherer() {
  let [text, isPhonetic] = ['', false];
  return {
    open(tag: string) {
      isPhonetic ||= tag === 'rPh';
    },
    close(tag: string, content: string) {
      if (tag === 'rPh') isPhonetic = false;
      else if (tag === 't' && !isPhonetic) text += content;
    },
    take(): string {
      const whole = unescaped(text);
      text = '';
      return whole;
    },
  };
}

async function readStrings(bytes: Bytes | undefined): Promise<string[]> {
  const strings: string[] = [];
  const runs = textGatherer();
  let size = 0;
  await readXml(bytes, {
    open: runs.open,
    close(tag, text) {
      size += tag === 't' ? text.length : tag === 'si' ? BYTES_PER_STRING : 0;
      if (size > MAX_SHARED_BYTES) throw new Error('it has more than 128 MB of text: save the sheet as CSV');
      if (tag === 'si') strings.push(runs.take());
      else runs.close(tag, text);
    },
  });
  return strings;
}

async function readFormats(bytes: Bytes | undefined, startsIn1904: boolean): Promise<CellFormat[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const formats: CellFormat[] = [];
  let isOfCells = false;
  await readXml(bytes, {
    open(tag, { numFmtId, formatCode }) {
      isOfCells ||= tag === 'cellXfs';
      if (tag === 'numFmt') codes.set(numFmtId, formatCode);
      if (tag === 'xf' && isOfCells) formats.push(cellFormat(Number(numFmtId), codes.get(numFmtId), startsIn1904));
    },
  });
  return formats;
}

/** From 0, for a reference such as AB12. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + reference.charCodeAt(i) - 64;
  return column - 1;
}

/** Rows keep their numbers, so that a message about a line is true of the sheet. */
async function* pagesOf(bytes: Bytes | undefined, { strings, formats }: Book): AsyncGenerator<string[][]> {
  if (!bytes) throw damaged('xlsx');
  const rows: string[][] = [];
  const runs = textGatherer();
  let cells: string[] = [];
  let cell: Attributes = {};
  let [value, column, rowCount, width] = ['', -1, 0, 0];

  function cellText(): string | undefined {
    const { t: type = 'n', s: style = 0 } = cell;
    if (type === 'inlineStr') return runs.take();
    if (value === '') return '';
    if (type === 's') return strings[Number(value)];
    if (type === 'b') return String(value === '1');
    return type === 'n' ? (formats[Number(style)] ?? plainNumber)(value) : unescaped(value);
  }

  const handlers: XmlHandlers = {
    open(tag, attributes) {
      if (tag === 'c') {
        [cell, value] = [attributes, ''];
        column = attributes.r ? columnOf(attributes.r) : column + 1;
      } else if (tag === 'row') {
        [cells, column] = [[], -1];
        const number = Math.min(Number(attributes.r), MAX_ROWS);
        while (++rowCount < number) rows.push([]);
      } else runs.open(tag);
    },
    close(tag, text) {
      if (tag === 'v') value = text;
      else if (tag === 'c') {
        const content = cellText();
        if (content === undefined || column < 0 || column >= MAX_COLUMNS) throw damaged('xlsx');
        if (content !== '') cells[column] = content;
      } else if (tag === 'row') {
        // A sheet leaves out empty cells, where CSV would take a short row for one that was cut.
        width = Math.max(width, cells.length);
        rows.push(Array.from({ length: cells.length && width }, (_, i) => cells[i] ?? ''));
      } else runs.close(tag, text);
    },
  };
  for await (const _ of parseXml(bytes, handlers)) yield rows.splice(0);
}

async function hasCells(table: NamedTable): Promise<boolean> {
  for await (const rows of table.pages()) if (rows.some((cells) => cells.length > 0)) return true;
  return false;
}

/** The sheets of an xlsx workbook. */
export async function* workbookSheets(whole: Member, part: Part, unpacking: Unpacking): AsyncGenerator<Member> {
  const links: { id?: string; kind: string; path: string }[] = [];
  await readXml(part('xl/_rels/workbook.xml.rels'), {
    open(tag, { Id, Type = '', Target = '' }) {
      const path = Target.startsWith('/') ? Target.slice(1) : posix.join('xl', Target);
      if (tag === 'Relationship') links.push({ id: Id, kind: posix.basename(Type), path });
    },
  });
  const sheets: Attributes[] = [];
  let startsIn1904 = false;
  await readXml(part('xl/workbook.xml'), {
    open(tag, attributes) {
      if (tag === 'sheet') sheets.push(attributes);
      if (tag === 'workbookPr') startsIn1904 = attributes.date1904 === '1' || attributes.date1904 === 'true';
    },
  });
  const linked = (kind: string) => part(links.find((link) => link.kind === kind)?.path ?? `xl/${kind}.xml`);
  const book = {
    strings: await readStrings(linked('sharedStrings')),
    formats: await readFormats(linked('styles'), startsIn1904),
  };
  const tables: NamedTable[] = [];
  for (const { name = '', state = 'visible', ...rest } of sheets) {
    const id = Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1];
    const path = links.find((link) => link.id === id && link.kind === 'worksheet')?.path;
    const table = path && { name, isOptional: state !== 'visible', pages: () => pagesOf(part(path), book) };
    if (table && (await hasCells(table))) tables.push(table);
  }
  yield* tableMembers(whole, 'sheet', tables, unpacking);
}
