import { expect, it } from 'vitest';
import { inventedRows, readAsImport } from '../support/layouts';

const ROWS = inventedRows(12);
const groups = (field) => [...new Set(ROWS.map((r) => r[field]))].map((key) => ROWS.filter((r) => r[field] === key));
const [POLLS, SERIES] = [groups('time'), groups('id')];
const keyed = (items, key, value) => Object.fromEntries(items.map((item) => [key(item), value(item)]));
const lines = (values) => values.map((value) => JSON.stringify(value)).join('\n');
const counts = (r) => ({ bikes: r.bikes, slots: r.docks });
const rack = (r) => ({ id: r.id, ...counts(r) });
const record = (r) => ({ time: r.time, ...rack(r) });
const MEANT = ROWS.map((r) => ({ timestamp: r.instant, station: r.id, bicycles: r.bikes, locks: r.docks }));
const rowsOf = async (json, options) =>
  (await readAsImport(typeof json === 'string' ? json : JSON.stringify(json), { name: 'data.json', ...options })).rows;

it.each(
  Object.entries({
    'under any key': { meta: { page: 1 }, antwort: { liste: ROWS.map(record) } },
    'beside their time, a line for each poll': lines(
      POLLS.map((rows) => ({ _id: rows[0].time, racks: rows.map(rack) })),
    ),
    "beside their time and the system's totals": POLLS.map((rows) => ({
      at: rows[0].time,
      name: 'Town',
      bikes: 99,
      list: rows.map(rack),
    })),
    'in a reply that a scraper wrapped': lines(
      POLLS.map((rows) => ({
        fetched: { $date: rows[0].instant },
        body: {
          data: {
            stations: rows.map((r) => ({
              station_id: r.id,
              num_bikes_available: r.bikes,
              num_docks_available: r.docks,
              last_reported: 1_726_000_000,
              vehicle_types_available: [{ vehicle_type_id: 'x', count: 1 }],
            })),
          },
        },
      })),
    ),
    'under data.stations, though not GBFS': lines(
      POLLS.map((rows) => ({
        time: rows[0].time,
        data: { stations: rows.map((r) => ({ ...rack(r), name: r.name })) },
      })),
    ),
    'under their station': SERIES.map((rows) => ({
      id: rows[0].id,
      lat: rows[0].lat,
      lon: rows[0].lon,
      history: rows.map((r) => ({ t: r.time, ...counts(r) })),
    })),
    'keyed by time': keyed(
      POLLS,
      ([r]) => r.time,
      (rows) => rows.map(rack),
    ),
    'keyed by station': keyed(
      SERIES,
      ([r]) => r.id,
      (rows) => rows.map((r) => ({ time: r.time, ...counts(r) })),
    ),
    'keyed by time, then station': keyed(
      POLLS,
      ([r]) => r.instant / 1000,
      (rows) => keyed(rows, (r) => r.id, counts),
    ),
    'keyed by station, then date and time': keyed(
      SERIES,
      ([r]) => r.id,
      (rows) => ({ [rows[0].date]: keyed(rows, (r) => r.clock, counts) }),
    ),
    'keyed by station, beside their time': lines(
      POLLS.map((rows) => ({ ts: rows[0].time, retVal: keyed(rows, (r) => r.id, counts) })),
    ),
    'as an object for each count': lines(
      POLLS.map((rows) => ({
        ts: rows[0].time,
        bikes: keyed(
          rows,
          (r) => r.id,
          (r) => r.bikes,
        ),
        docks: keyed(
          rows,
          (r) => r.id,
          (r) => r.docks,
        ),
      })),
    ),
    'as a list for each field': keyed(Object.keys(record(ROWS[0])), String, (field) =>
      ROWS.map((r) => record(r)[field]),
    ),
    'as pandas writes them by default': keyed(Object.keys(record(ROWS[0])), String, (field) => ({
      ...ROWS.map((r) => record(r)[field]),
    })),
    'as headers and lists of cells': {
      columns: Object.keys(record(ROWS[0])),
      data: ROWS.map((r) => Object.values(record(r))),
    },
    'as lists of cells under a header': [Object.keys(record(ROWS[0])), ...ROWS.map((r) => Object.values(record(r)))],
    'that hold lists of their own': ROWS.map((r) => ({
      ...record(r),
      bike_list: [1, 2, 3, 4, 5].map((number) => ({ number, bike_type: 7 })),
    })),
    'that differ in their keys': lines(
      ROWS.map((r, i) => (i % 2 ? record(r) : { note: 'x', ...counts(r), id: r.id, time: r.time })),
    ),
  }),
)('records are found %s', async (_, json) => {
  expect(await rowsOf(json)).toMatchObject(MEANT);
});

it.each([
  ['id', (r) => r.id],
  ['name', (r) => r.name],
])('one number for each time and %s is the bikes', async (_, key) => {
  const rows = await rowsOf(
    keyed(
      POLLS,
      ([r]) => r.time,
      (each) => keyed(each, key, (r) => r.bikes),
    ),
  );
  expect(rows).toMatchObject(ROWS.map((r) => ({ timestamp: r.instant, station: key(r), bicycles: r.bikes })));
});

it('lists of bare numbers wait for --column', async () => {
  const json = keyed(
    SERIES,
    ([r]) => r.id,
    (rows) => rows.map((r) => [r.instant / 1000, r.bikes, r.docks]),
  );
  await expect(rowsOf(json)).rejects.toThrow('--column bicycles=item2');
  expect(await rowsOf(json, { columns: ['bicycles=item2'] })).toMatchObject(MEANT);
});

it("a GeoJSON snapshot is dated by its file's name", async () => {
  const [rows] = POLLS;
  const features = rows.map((r) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [r.lon, r.lat] },
    properties: {
      name: r.name,
      bike_stands: r.capacity,
      available_bike_stands: r.docks,
      available_bikes: r.bikes,
      status: 'OPEN',
    },
  }));
  expect(await rowsOf({ type: 'FeatureCollection', features }, { name: '2024-09-13T0600Z.geojson' })).toMatchObject(
    rows.map((r) => ({
      timestamp: r.instant,
      station: r.name,
      bicycles: r.bikes,
      locks: r.docks,
      capacity: r.capacity,
      location: { lat: r.lat, lon: r.lon },
    })),
  );
});

it('an object keyed by time that is too large to parse at once is streamed', async () => {
  const padding = 'x'.repeat(200_000);
  expect(
    await rowsOf(
      keyed(
        POLLS,
        ([r]) => r.time,
        (rows) => rows.map((r) => ({ ...rack(r), padding })),
      ),
    ),
  ).toMatchObject(MEANT);
});
