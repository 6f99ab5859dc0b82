import { expect, it } from 'vitest';
import { loadDistricts } from '@/ingest/districts/load-districts';
import { importFiles } from '@/ingest/files/import-files';
import { haversineMetres } from '@/lib/geo/distance';
import { describeReal, realPath } from '../support/real-data';
import { openStore, report, rowsOf } from '../support/store';

const LOOP = { lat: 41.8819, lon: -87.6278 };

const file = (name) => ({ path: realPath('districts', name), name });

describeReal('Chicago', () => {
  it('has its centre at the Loop in any fortnight, which fills, and a row for each of its 77 areas', async () => {
    const store = openStore();
    const history = (name) => realPath('history/chicago-2013-one-minute', name);
    await importFiles(store, {
      system: 'city',
      paths: [history('changes.csv.gz')],
      stations: [history('stations.csv')],
    });
    const days = (await rowsOf(store, 'city', 'coverage')).map(({ date }) => date);
    for (const first of [0, 7, 13]) {
      const range = { from: days[first], to: days[first + 13] };
      const [best] = await rowsOf(store, 'city', 'centre', range);
      expect(haversineMetres(best, LOOP)).toBeLessThan(1000);
      const circle = { centre: `${best.lat},${best.lon}`, radius: best.radius, only: 'inside' };
      const hours = await rowsOf(store, 'city', 'fill', { ...range, ...circle, by: 'hour-of-day', days: 'weekdays' });
      expect(hours[10].fill_ratio - hours[4].fill_ratio).toBeGreaterThan(0.15);
    }

    const shapes = file('chicago-community-areas.geojson');
    for (const [year, people] of [
      [2010, 2_695_598],
      [2020, 2_746_388],
    ]) {
      await loadDistricts(store, 'city', { shapes, table: file(`chicago-population-${year}.csv`) }, {});
      const { rows } = await report(store, 'city', 'districts', { to: days[1] });
      expect([rows.length, rows.reduce((sum, { population }) => sum + population, 0)]).toEqual([77, people]);
    }
  });
});
