import { closeSync, existsSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { TimeZone } from '@/lib/time/zone';
import { localHour } from '@/store/observations/observation';
import { withStore } from './datasets.js';

export async function openDuckDb(file) {
  const instance = await DuckDBInstance.create(file);
  const connection = await instance.connect();
  return {
    ask: async (sql) => (await connection.runAndReadAll(sql)).getRows(),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** A folder's observations in DuckDB's best schema: narrow types, a station table, rows ordered by day, station and time. */
export async function duckDbFileFor(folder) {
  const file = `${folder}.duckdb`;
  if (existsSync(file)) return file;
  console.error(`Making ${file}`);
  const csv = openSync(`${file}.csv`, 'w');
  const stations = await withStore(folder, async (store) => {
    const all = store.stations.list('city');
    const numbers = new Map(all.map(({ id }, number) => [id, number]));
    const times = new Map();
    const timeCells = (instant) =>
      times.get(instant) ??
      times
        .set(
          instant,
          [
            instant / 1000,
            ...Object.values(localHour(instant, TimeZone.of(store.systems.get('city').timezone))),
          ].join(),
        )
        .get(instant);
    for await (const page of store.observations.read('city', { order: 'station' })) {
      writeSync(
        csv,
        page
          .map(
            (each) =>
              `${numbers.get(each.station)},${timeCells(each.timestamp)},${each.bicycles},${each.locks},${+each.installed}\n`,
          )
          .join(''),
      );
    }
    return all.map(
      ({ id, location }, number) => `(${number}, '${id}', ${location?.lat ?? 'NULL'}, ${location?.lon ?? 'NULL'})`,
    );
  });
  closeSync(csv);
  rmSync(`${file}.partial`, { force: true });
  const duck = await openDuckDb(`${file}.partial`);
  await duck.ask(
    `CREATE TABLE stations (number USMALLINT, id VARCHAR, lat DOUBLE, lon DOUBLE); INSERT INTO stations VALUES ${stations.join()}`,
  );
  await duck.ask(
    'CREATE TABLE observations (number USMALLINT, second INTEGER, weekday UTINYINT, hour UTINYINT, bicycles UTINYINT, locks UTINYINT, installed BOOLEAN)',
  );
  await duck.ask(`COPY observations FROM '${file}.csv' (HEADER false); CHECKPOINT`);
  duck.close();
  rmSync(`${file}.csv`);
  renameSync(`${file}.partial`, file);
  return file;
}
