import { describe, expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { csvRows, describeReal, expectedRows, OSLO_2024, realPath } from './support/real-data';
import { openStore, report, reportText } from './support/store';

const history = (...parts) => realPath('history', ...parts);

async function expectKnownAnswer(store, system, name, file, parameters, tolerance) {
  const actual = csvRows(await reportText(store, system, name, parameters));
  const expected = expectedRows(file);
  const isMeasured = (column) => /ratio|minutes/.test(column);
  const snapped = actual.map((row, i) =>
    Object.fromEntries(
      Object.entries(expected[i] ?? {}).map(([column, value]) => [
        column,
        isMeasured(column) && Math.abs(row[column] - value) <= tolerance ? value : row[column],
      ]),
    ),
  );
  expect(snapped).toEqual(expected);
}

describeReal('real history', () => {
  it.each([
    ['oslo-2024', OSLO_2024, 500, { stored: 507_597, stations: 268, unlocated: 2 }],
    [
      'oslo-2022',
      { system: 'oslo', paths: [history('oslo-2022-csv')] },
      500,
      { stored: 160_671, stations: 260, unlocated: 0 },
    ],
    [
      'mexico-city',
      { system: 'mexico', paths: [history('mexico-city-gbfs-snapshots')], centre: '19.4326,-99.1332' },
      2000,
      {
        stored: 265_466,
        stations: 667,
        timezone: 'America/Mexico_City',
        skipped: [{ name: expect.stringContaining('station_status_20240412140435.json') }],
      },
    ],
  ])('%s gives the known fill and outages', async (name, request, radius, summary) => {
    const store = openStore();
    expect(await importFiles(store, request)).toMatchObject({ ...summary, rejected: 0, repeated: 0 });
    await expectKnownAnswer(store, request.system, 'fill', `${name}-fill.csv`, { by: 'hour-of-week', radius }, 1e-6);
    await expectKnownAnswer(store, request.system, 'outages', `${name}-outages.csv`, {}, 0.05);
    if (name === 'oslo-2024')
      expect((await report(store, 'oslo', 'fill')).facts.insight.correlation).toBeCloseTo(-0.95, 2);
  });

  it.each([
    [
      'paris-2025-parquet',
      {},
      {
        read: 422_973,
        stations: 1472,
        reasons: [{ reason: 'no station id', count: 1 }],
        first: Date.parse('2025-09-07T23:00Z'),
      },
    ],
    ['paris-semicolon-csv', {}, { read: 1452 + 1471 + 1509, rejected: 0, unlocated: 0, timezone: 'Europe/Paris' }],
    [
      'santiago-csv',
      {},
      { first: Date.parse('2026-03-06T20:37:44Z'), stored: 40_997, stations: 202, timezone: 'America/Santiago' },
    ],
    ['dublin-2017-wide-csv', {}, { stored: 20_127 * 101, stations: 101, unlocated: 0 }],
    ['dublin-2026-parquet', {}, { stored: 28_884, stations: 116, unlocated: 0 }],
    ['switzerland-ndjson', {}, { stored: 3240, stations: 1620, timezone: 'Europe/Zurich' }],
    ['bay-area-2018-headerless-csv', {}, { stored: 82_270, stations: 305 }],
    [
      'bordeaux-csv',
      { timezone: 'Europe/Paris' },
      { read: 5630, repeated: 20, rejected: 0, stations: 5, unlocated: 5 },
    ],
    [
      'barcelona-one-station-csv',
      { timesIn: 'UTC', stations: [realPath('feeds/barcelona-bicing/station_information.json')] },
      { stored: 16_034, stations: 1, unlocated: 0 },
    ],
  ])('%s imports with all its rows', async (name, options, summary) => {
    expect(await importFiles(openStore(), { system: 'city', paths: [history(name)], ...options })).toMatchObject(
      summary,
    );
  });

  describe('saved replies of each feed import', () => {
    it.each([
      ['jcdecaux-v1-dublin', 114 + 109],
      ['jcdecaux-v3-dublin', 114],
      ['citybikes-v2-vienna', 231],
      ['nextbike-live-wroclaw', 76],
      ['tfl-london', 759],
      ['paris-opendatasoft-json', 1485],
      ['cyclocity-gbfs-v3', 115],
    ])('%s', async (name, stored) => {
      expect(await importFiles(openStore(), { system: 'city', paths: [realPath('feeds', name)] })).toMatchObject({
        stored,
        rejected: 0,
        skippedCount: 0,
        // One London station stands at 0,0.
        unlocated: name === 'tfl-london' ? 1 : 0,
      });
    });
  });
});
