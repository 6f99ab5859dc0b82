import { UserError } from '@/lib/errors';
import { oneOf } from '@/lib/values';
import { csv } from './output/csv';
import type { Answer } from './registry';
import type { Column, Row } from './report';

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
  const { columns, report, geometryOf } = answer;
  if (!geometryOf && !columns.some(({ name }) => name === 'lat'))
    throw new UserError(`format: these rows of "${report}" have no place, so they cannot be GeoJSON`);
  const properties = columns.filter(({ name }) => name !== 'lat' && name !== 'lon');
  return jsonList(answer, { type: 'FeatureCollection' }, 'features', (row) => [
    {
      type: 'Feature',
      geometry: geometryOf?.(row) ?? (row.lat === null ? null : { type: 'Point', coordinates: [row.lon, row.lat] }),
      properties: pick(row, properties),
    },
  ]);
}

async function* searchesOf({ batches, searches }: Answer): AsyncGenerator<string> {
  for await (const _ of batches);
  yield `${JSON.stringify({ searches })}\n`;
}

// Their libraries take long to load, and few commands need them.
async function* parquet(answer: Answer): AsyncGenerator<Uint8Array> {
  yield* (await import('./output/parquet')).parquet(answer);
}

async function* xlsx({ report, system, columns, batches, notes }: Answer): AsyncGenerator<Uint8Array> {
  const { workbook } = await import('./workbook');
  async function* labelled(): AsyncGenerator<Row[]> {
    for await (const rows of batches) yield rows.map((row) => ({ ...row, simulated: true }));
  }
  const about = () =>
    [system.name, `Times are the city's (${system.timezone}).`, system.credit, system.licence, ...notes].flatMap(
      (line) => line ?? [],
    );
  const table = system.simulated
    ? { columns: [...columns, { name: 'simulated' }], batches: labelled() }
    : { columns, batches };
  yield* workbook({ name: report, ...table, about });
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
  parquet: { extension: 'parquet', mediaType: 'application/vnd.apache.parquet', write: parquet },
  xlsx: {
    extension: 'xlsx',
    mediaType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    write: xlsx,
  },
};

export const formatName = oneOf('csv', 'json', 'excel', 'geojson', 'searches', 'parquet', 'xlsx');
