import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openEngine } from '@/engine/public-entry';
import { verifyFolder } from '@/store/upkeep/backup';
import { scratchFolder } from '../support/scratch';
import { addObservations, metresNorth, openStore, rowsOf, seen } from '../support/store';

// `format-1/` holds simulated data as the first release stored it. It must never be made again.
// Its first day is merged and digested; the second is several segments, one with a replaced row.

const START = Date.parse('2024-09-02');
const HOUR = 3_600_000;
const STATIONS = [0, 1, 2];

function copy() {
  const folder = scratchFolder();
  cpSync(join(import.meta.dirname, 'format-1'), folder, { recursive: true });
  return folder;
}

it('a store of format 1 opens whole, and takes more', async () => {
  const store = openStore(copy());
  expect(verifyFolder(store.folder).problems).toEqual([]);
  expect(store.systems.get('city')).toMatchObject({
    simulated: true,
    timezone: 'Europe/Oslo',
    keep: 36_500 * 24 * HOUR,
    feed: { url: 'http://127.0.0.1:9/gbfs.json', headers: { 'Client-Identifier': 'simulated' } },
  });
  expect(store.zones.get('city', 'Middle').area).toEqual({ centre: metresNorth(0), radius: 500 });

  const rows = await rowsOf(store, 'city', 'observations');
  expect(
    rows.map((row) => [Date.parse(row.timestamp), row.station, row.name, row.bicycles, row.locks, row.lat]),
  ).toEqual(
    Array.from({ length: 48 }, (_, hour) =>
      STATIONS.map((n) => {
        const bicycles = (hour + n) % 6;
        return [START + hour * HOUR, `s${n}`, `Grønn ${n}`, bicycles, 5 - bicycles, metresNorth(n * 400).lat];
      }),
    ).flat(),
  );
  expect((await rowsOf(store, 'city', 'outages', { station: 's0' }))[0].empty_minutes).toBe(8 * 60);
  expect((await rowsOf(store, 'city', 'search', { q: 'gronn 2' }))[0].station).toBe('s2');

  await addObservations(store, [seen('s0', START + 47.5 * HOUR, 0, 5), seen('s0', START, 5, 0)]);
  expect(await rowsOf(store, 'city', 'observations')).toHaveLength(rows.length + 1);
});

it("so do its user's own documents, aliases and templates", () => {
  const engine = openEngine(join(copy(), 'engine.db'));
  const { hits } = engine.request('GET', '/jottings/_search?q=text:locks').body.hits;
  expect(hits.map(({ _id, _source }) => [_id, _source])).toEqual([
    ['kept', { text: 'A broken lock', tags: ['b', 'a'], share: 0.25, at: '60,10', parts: [{ n: 1 }, { n: 2 }] }],
  ]);
  expect(engine.request('GET', '/notes/_doc/kept').body._version).toBe(2);
  expect(engine.request('GET', '/notes/_doc/gone').status).toBe(404);
  expect(engine.request('GET', '/notes/_doc/unrefreshed').body._source).toEqual({ text: 'Late' });
  expect(engine.request('GET', '/_index_template/notes').status).toBe(200);
  engine.close();
});
