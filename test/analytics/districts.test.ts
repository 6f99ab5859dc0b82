import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { loadDistricts } from '@/ingest/districts/load-districts';
import { scratchFolder } from '../support/scratch';
import { cityWith, report, reportText, rowsOf, seen } from '../support/store';

/** Clockwise, as a shapefile's outer rings are. */
const square = (x, y, size) => [
  [x, y],
  [x, y + size],
  [x + size, y + size],
  [x + size, y],
  [x, y],
];
const feature = (properties, ...coordinates) => ({
  type: 'Feature',
  properties,
  geometry: { type: 'MultiPolygon', coordinates },
});
const collection = (features, more) => JSON.stringify({ type: 'FeatureCollection', ...more, features });

const TOWN = collection([
  feature({ fid: 1, code: '03', navn: 'Ring' }, [square(10, 60, 0.3), square(10.1, 60.1, 0.1)], [square(11, 60, 0.1)]),
  feature({ fid: 2, code: '01', navn: "Bjørn's Hole" }, [square(10.1, 60.1, 0.1)]),
  feature({ fid: 3, code: '02', navn: '=Forest' }, [square(12, 60, 0.1)]),
]);

function file(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return { path, name };
}

const rack = (station, lon, lat, ...counts) =>
  counts.map(([bikes, docks], hour) =>
    seen(station, `2024-09-02T0${hour}:00:00Z`, bikes, docks, { location: { lat, lon } }),
  );

const town = () =>
  cityWith([
    ...rack('mainland', 10.05, 60.05, [0, 10], [5, 5], [5, 5]),
    ...rack('island', 11.05, 60.05, [20, 0], [20, 0], [20, 0]),
    ...rack('hole', 10.15, 60.15, [2, 6], [2, 6], [2, 6]),
    ...rack('beyond', 9, 59, [1, 1], [1, 1], [1, 1]),
  ]);

const load = (store, shapes, options = {}, table = undefined) =>
  loadDistricts(store, 'city', { shapes, table }, options);

it('gives each district its figures, through holes and islands, and a row even with no station', async () => {
  const store = await town();
  const people = file('people.csv', '\ufeffid;Population;density\r\n1;"2 000";1,5\r\n2;500;2,5\r\n3;40.000;3,5\r\n');
  await expect(load(store, file('town.json', TOWN), {}, people)).rejects.toThrow('--join fid=id or --join code=id');
  expect(await load(store, file('town.json', TOWN), { join: 'code=id' }, people)).toEqual([
    'Loaded 3 districts, named by "navn".',
    'Population 42,500, from column "Population", where "id" matches "code".',
  ]);
  const { rows, notes } = await report(store, 'city', 'districts');
  expect(rows.map(Object.values)).toEqual([
    ['=Forest', 0, 0, null, null, null, 500, 0, 0],
    ["Bjørn's Hole", 1, 8, 0.25, 0, 0, 2000, 5, 40],
    ['Ring', 2, 30, expect.closeTo(4 / 6), 0.25, 0.5, 40_000, 0.5, 7.5],
  ]);
  expect(notes).toEqual(['Left out: 1 station in no district.']);
  expect(await reportText(store, 'city', 'districts')).toContain("'=Forest,0,0,,,,500,");
  const { features } = JSON.parse(await reportText(store, 'city', 'districts', {}, 'geojson'));
  expect(features[2].geometry.coordinates.map(({ length }) => length)).toEqual([2, 1]);

  const inside = await rowsOf(store, 'city', 'stations', { district: 'ring', only: 'inside' });
  expect(inside.map(({ station }) => station)).toEqual(['island', 'mainland']);
});

it('lets names settle which numbers match, and names the districts that the table lacks', async () => {
  const store = await town();
  const people = file('people.csv', 'number,area,residents\n1,BJORNS HOLE,7\n3,Ring,9\n');
  expect((await load(store, file('town.json', TOWN), {}, people)).at(-1)).toBe('No population for: =Forest.');
  expect(store.districts.list('city').map(({ population }) => population)).toEqual([null, 7, 9]);
});

/** 10.05 E, 60.05 N lies at about 558,500 m east and 6,657,400 m north in UTM zone 32. */
const IN_METRES = square(558_000, 6_657_000, 1000);

it('asks for --crs where metres have no stated projection, and refuses one that misses every station', async () => {
  const store = await town();
  await load(store, file('town.json', TOWN));
  const features = [feature({ name: 'Quay' }, [IN_METRES])];
  const shapes = file('metres.geojson', collection(features));
  await expect(load(store, shapes)).rejects.toThrow(/not degrees.*--crs \(--crs 32632 would/);
  await expect(load(store, shapes, { crs: '25833' })).rejects.toThrow('no station lies in any');
  await expect(load(store, shapes, { crs: '1' })).rejects.toThrow('projection "1" is not known');
  expect(store.districts.names('city')).toHaveLength(3);

  const stated = { crs: { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::25832' } } };
  for (const given of [[shapes, { crs: 'EPSG:25832' }], [file('stated.geojson', collection(features, stated))]]) {
    await load(store, ...given);
    expect(await rowsOf(store, 'city', 'districts')).toMatchObject([{ district: 'Quay', stations: 1, docks: 10 }]);
  }
});

function shapefile(ring, name, people) {
  const shp = Buffer.alloc(156 + 16 * ring.length);
  shp.writeInt32BE(9994, 0);
  shp.writeInt32BE(shp.length / 2, 24);
  shp.writeInt32LE(1000, 28);
  shp.writeInt32LE(5, 32);
  shp.writeInt32BE(1, 100);
  shp.writeInt32BE((shp.length - 108) / 2, 104);
  shp.writeInt32LE(5, 108);
  shp.writeInt32LE(1, 144);
  shp.writeInt32LE(ring.length, 148);
  for (const [i, value] of ring.flat().entries()) shp.writeDoubleLE(value, 156 + 8 * i);

  const dbf = Buffer.alloc(97 + 21);
  dbf.writeUInt32LE(1, 4);
  dbf.writeUInt16LE(97, 8);
  dbf.writeUInt16LE(21, 10);
  for (const [i, [field, type]] of [
    ['NAME', 'C'],
    ['POP_2020', 'N'],
  ].entries()) {
    dbf.write(field.padEnd(11, '\0') + type, 32 + 32 * i);
    dbf[48 + 32 * i] = 10;
  }
  dbf.write(`\r ${name.padEnd(10)}${String(people).padStart(10)}`, 96, 'latin1');
  const prj =
    'PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';
  return { 'areas/a.shp': shp, 'areas/a.DBF': dbf, 'areas/a.prj': Buffer.from(prj) };
}

it('reads a zipped shapefile in its own projection and code page', async () => {
  const store = await town();
  await load(store, file('areas.zip', zipSync(shapefile(IN_METRES, 'Tøyen', 2500))));
  expect(await rowsOf(store, 'city', 'districts')).toMatchObject([
    { district: 'Tøyen', stations: 1, population: 2500, stations_per_10000: 4, docks_per_10000: 40 },
  ]);
});

it.each([
  ['a,b\n1,2\n', {}, 'neither GeoJSON nor a zipped shapefile'],
  ['{"type":"FeatureCollection","features":[', {}, 'not valid JSON'],
  [collection([{ geometry: { type: 'Point', coordinates: [10, 60] } }]), {}, 'it has no polygons'],
  [
    collection([
      feature({ name: 'A' }, [
        [
          [10, 60],
          [10, 'x'],
        ],
      ]),
    ]),
    {},
    'feature 1 has a geometry that is not valid',
  ],
  [collection([feature({ name: 'A' }, [square(60, 10, 0.1)])]), {}, 'latitude before longitude'],
  [shapefile(IN_METRES, 'A', 1)['areas/a.shp'], {}, '.dbf file'],
  [TOWN, { nameField: 'title' }, 'there is no "title" (there are: fid, code, navn)'],
  [TOWN, { population: 'navn' }, '"navn" holds "Ring", which is not a number of people'],
  [TOWN, { population: import.meta.filename }, 'neither a file nor a field'],
])('refuses bad input by its cause, and keeps the districts that were there (%#)', async (content, options, cause) => {
  const store = await town();
  await load(store, file('town.json', TOWN));
  await expect(load(store, file('bad', content), options)).rejects.toThrow(cause);
  expect(store.districts.names('city')).toHaveLength(3);
});
