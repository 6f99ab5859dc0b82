import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe } from 'vitest';

const ROOT = resolve(import.meta.dirname, '../..', process.env.RACKWATCH_TEST_DATA ?? '../shared/data');

export const hasRealData = existsSync(join(ROOT, 'history'));
if (!hasRealData && process.env.CI)
  throw new Error(`CI needs the real test data, which is not at ${ROOT}: set RACKWATCH_TEST_DATA`);

export const realPath = (...parts) => join(ROOT, ...parts);

/** A suite that reads the real data in place, and is skipped visibly without it. */
export const describeReal = (title, body) =>
  describe.skipIf(!hasRealData)(hasRealData ? title : `${title} (needs RACKWATCH_TEST_DATA)`, body);

export const csvRows = (text) => parse(text, { columns: true, bom: true });
export const expectedRows = (name) => csvRows(readFileSync(realPath('expected', name), 'utf8'));

const oslo = (name) => realPath('history/oslo-2024-gbfs-snapshots', name);

export const OSLO_2024 = {
  system: 'oslo',
  paths: [oslo('station_status_2024-09-02_2024-09-29.tar.gz')],
  stations: [oslo('station_information.json'), oslo('station_information_2022.csv')],
  timezone: 'Europe/Oslo',
  centre: '59.91082,10.742771',
};
