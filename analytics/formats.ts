import { stringify } from 'csv-stringify/sync';
import { UserError } from '@/lib/errors';
import { oneOf } from '@/lib/values';
import type { Answer } from './registry';
import type { Cell, Column, Row } from './report';

/** Text that a spreadsheet would run as a formula gets an apostrophe, which import takes off again. */
const guard = (text: string) => (/^'*[-=+@\t\r]/.test(text) ? `'${text}` : text);

async function* csv({ columns, batches, system }: Answer, isEuropean: boolean): AsyncGenerator<string> {
  const textOf = (cell: Cell | undefined, { decimals }: Column) => {
    if (typeof cell !== 'number') return typeof cell === 'string' ? guard(cell) : String(cell ?? '');
    const text = decimals === undefined ? String(cell) : cell.toFixed(decimals);
    return isEuropean ? text.replace('.', ',') : text;
  };
  // A file leaves the page that said so behind, so each row says it.
  const [labelName, label] = system.simulated ? [['simulated'], ['true']] : [[], []];
  const options = { delimiter: isEuropean ? ';' : ',', record_delimiter: '\r\n', quoted_match: /[\r\n]/ };
  // Without a byte-order mark Excel reads UTF-8 as the local code page.
  yield stringify([[...columns.map(({ name }) => guard(name)), ...labelName]], { ...options, bom: isEuropean });
  for await (const rows of batches) {
    yield stringify(
      rows.map((row) => [...columns.map((column) => textOf(row[column.name], column)), ...label]),
      options,
    );
  }
}

function pick(row: Row, columns: Column[]): Row {
  const picked: Row = {};
  for (const { name } of columns) picked[name] = row[name] ?? null;
  return picked;
}

async function* jsonList(
  answer: Answer,
  head: object,
  key: string,
  toItems: (row: Row) => unknown[],
): AsyncGenerator<string> {
  const { report, system, notes, batches } = answer;
  const about = { ...head, report, system: system.id, timezone: system.timezone, simulated: system.simulated, notes };
  yield `${JSON.stringify(about).slice(0, -1)},"${key}":[`;
  let separator = '';
  for await (const rows of batches) {
    const items = JSON.stringify(rows.flatMap(toItems)).slice(1, -1);
    if (items === '') continue;
    yield separator + items;
    separator = ',';
  }
  yield ']}\n';
}

function geoJson(answer: Answer): AsyncGenerator<string> {
  const { columns, report } = answer;
  if (!columns.some(({ name }) => name === 'lat'))
    throw new UserError(`format: these rows of "${report}" have no place, so they cannot be GeoJSON`);
  const properties = columns.filter(({ name }) => name !== 'lat' && name !== 'lon');
  return jsonList(answer, { type: 'FeatureCollection' }, 'features', (row) => [
    {
      type: 'Feature',
      geometry: row.lat === null ? null : { type: 'Point', coordinates: [row.lon, row.lat] },
      properties: pick(row, properties),
    },
  ]);
}

async function* searchesOf({ batches, searches }: Answer): AsyncGenerator<string> {
  for await (const _ of batches);
  yield `${JSON.stringify({ searches })}\n`;
}

const CSV_TYPE = 'text/csv; charset=utf-8';

export const FORMATS = {
  csv: { extension: 'csv', mediaType: CSV_TYPE, write: (answer: Answer) => csv(answer, false) },
  /** Semicolons and decimal commas, as Excel expects in most of Europe. */
  excel: { extension: 'csv', mediaType: CSV_TYPE, write: (answer: Answer) => csv(answer, true) },
  json: {
    extension: 'json',
    mediaType: 'application/json',
    write: (answer: Answer) =>
      jsonList(answer, { facts: answer.facts, total: answer.total }, 'rows', (row) => [pick(row, answer.columns)]),
  },
  /** Not the rows, but the queries behind them. */
  searches: { extension: 'json', mediaType: 'application/json', write: searchesOf },
  geojson: { extension: 'geojson', mediaType: 'application/geo+json', write: geoJson },
};

export const formatName = oneOf('csv', 'json', 'excel', 'geojson', 'searches');
