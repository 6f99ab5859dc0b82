import { Zip, ZipDeflate } from 'fflate';
import { UserError } from '@/lib/errors';
import { DAY } from '@/lib/time/duration';
import type { Cell, Column, Row } from './report';

// Written as a stream, which the libraries for this either cannot do or do with a hundred dependencies.

const MOST_ROWS = 1_048_576;
const MOST_CHARACTERS = 32_767;
/** Excel counts days from the end of 1899. */
const UNIX_EPOCH_DAY = 25_569;

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

const STYLE = { heading: 1, time: 2, date: 3 };
const STYLES = `<styleSheet ${MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss"/><numFmt numFmtId="165" formatCode="yyyy-mm-dd"/></numFmts><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="4"><xf/><xf fontId="1" applyFont="1"/><xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;

const PARTS = [
  ['worksheets/sheet1.xml', 'worksheet'],
  ['worksheets/sheet2.xml', 'worksheet'],
  ['styles.xml', 'styles'],
] as const;

const relations = (parts: readonly (readonly [target: string, type: string])[]) =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${parts.map(([target, type], i) => `<Relationship Id="rId${i + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

const frame = (sheet: string) => ({
  '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${[['workbook.xml', 'sheet.main'], ...PARTS].map(([part, type]) => `<Override PartName="/xl/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`).join('')}</Types>`,
  '_rels/.rels': relations([['xl/workbook.xml', 'officeDocument']]),
  'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets><sheet name="${sheet}" sheetId="1" r:id="rId1"/><sheet name="About" sheetId="2" r:id="rId2"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relations(PARTS),
  'xl/styles.xml': STYLES,
});

/** XML can hold no control character, so Excel has its own escape for them, which must itself be escaped. */
const escaped = (text: string) =>
  text
    .slice(0, MOST_CHARACTERS)
    .replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(
      /_(?=x[\da-f]{4}_)|(?![\t\n])[\p{Cc}\ufffe\uffff]/giu,
      (mark) => `_x${mark.charCodeAt(0).toString(16).padStart(4, '0')}_`,
    );

/** An inline string is never taken for a formula. */
const textCell = (text: string, style = 0) =>
  `s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is>`;

const USERS_TEXT = /station|name|district/;

function cellOf(value: Exclude<Cell, null>, { name }: Column): string {
  if (typeof value === 'boolean') return `t="b"><v>${Number(value)}</v>`;
  if (typeof value === 'number') return `t="n"><v>${value}</v>`;
  const [, date, clock] = /^(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d:\d\d)(?:Z|[+-]\d\d:\d\d))?$/.exec(value) ?? [];
  if (!date || USERS_TEXT.test(name)) return textCell(value);
  const day = Date.parse(`${date}${clock ?? 'T00:00'}Z`) / DAY + UNIX_EPOCH_DAY;
  return `s="${clock ? STYLE.time : STYLE.date}"><v>${day}</v>`;
}

const letters = (column: number): string =>
  (column >= 26 ? letters(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));

const rowXml = (number: number, cells: (string | null)[]) =>
  `<row r="${number}">${cells.map((cell, i) => (cell === null ? '' : `<c r="${letters(i)}${number}" ${cell}</c>`)).join('')}</row>`;

interface Sheet {
  name: string;
  columns: Column[];
  batches: Iterable<Row[]> | AsyncIterable<Row[]>;
  /** The lines of a second sheet, asked for once the rows have been read. */
  about(): string[];
}

/** An Excel workbook. Its times are the city's clock, as Excel knows no offsets. */
export async function* workbook({ name, columns, batches, about }: Sheet): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  function begin(path: string) {
    const file = new ZipDeflate(path, { level: 3 });
    zip.add(file);
    file.push(Buffer.from(HEAD));
    return (xml: string, isLast = false) => file.push(Buffer.from(xml), isLast);
  }
  for (const [path, xml] of Object.entries(frame(name))) begin(path)(xml, true);

  const write = begin('xl/worksheets/sheet1.xml');
  const frozenHeading = '<pane ySplit="1" topLeftCell="A2" state="frozen"/>';
  write(`<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">${frozenHeading}</sheetView></sheetViews>`);
  write(`<cols><col min="1" max="${columns.length}" width="20" customWidth="1"/></cols><sheetData>`);
  write(
    rowXml(
      1,
      columns.map((column) => textCell(column.name, STYLE.heading)),
    ),
  );
  let count = 1;
  for await (const rows of batches) {
    if (count + rows.length > MOST_ROWS)
      throw new UserError('format: Excel holds about a million rows; choose fewer dates, or csv or parquet');
    const cells = (row: Row) =>
      columns.map((column) => {
        const value = row[column.name] ?? null;
        return value === null ? null : cellOf(value, column);
      });
    write(rows.map((row) => rowXml(++count, cells(row))).join(''));
    yield* ready.splice(0);
  }
  write('</sheetData></worksheet>', true);
  const lines = about().map((line, i) => rowXml(i + 1, [textCell(line)]));
  begin('xl/worksheets/sheet2.xml')(`<worksheet ${MAIN}><sheetData>${lines.join('')}</sheetData></worksheet>`, true);
  zip.end();
  yield* ready;
}
