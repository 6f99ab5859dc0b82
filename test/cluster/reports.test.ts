import { expect, it } from 'vitest';
import { REPORTS_BY_NAME } from '@/analytics/registry';
import { loadDistricts } from '@/ingest/districts/load-districts';
import { importFiles } from '@/ingest/files/import-files';
import { moveSystem } from '@/store/upkeep/reindex/move';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { rackwatch } from '../support/command';
import { expectClose } from '../support/compare';
import { csvRows, describeReal, OSLO_2024, realPath } from '../support/real-data';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore, report, reportText } from '../support/store';
import { CLUSTER, call, openClusterStore, uniqueName } from './support';

const CASES = [
  ['fill'],
  ['fill', { by: 'hour', weight: 'docks', days: 'weekdays', from: '2024-09-26', compare: 'previous' }],
  ['fill', { by: 'week', polygon: '59.9,10.7;59.93,10.72;59.91,10.79' }],
  ['stations'],
  ['rings'],
  ['frames', { from: '2024-09-24', to: '2024-09-25', step: '30m' }],
  ['frames', { by: 'hour-of-week', weekday: 2 }],
  ['typical-week', { station: '1023' }],
  ['neighbours', { station: '1023' }],
  ['search', { q: 'gronland' }],
  ['coverage'],
  ['outages'],
  ['episodes', { from: '2024-09-24T08:17' }],
  ['service-level'],
  ['flows', { by: 'hour', to: '2024-09-26T16:40' }],
  ['types'],
  ['availability'],
  ['quality'],
  ['gaps'],
  ['centre'],
  ['districts'],
  ['fill', { district: 'Frogner', by: 'hour-of-day' }],
  ['compare'],
  ['compare', { by: 'system' }],
];

/** These are compared in forecast.test.ts and trips.test.ts. */
const ELSEWHERE = ['forecast', 'forecast-accuracy', 'lost-demand', 'moves', 'trips', 'vans'];

/** OpenSearch takes minutes over the whole month, so a run that is short of time may take only five of its days. */
const IS_BRIEF = process.env.RACKWATCH_TEST_BRIEF === 'true';

describeReal(IS_BRIEF ? 'five days of the Oslo month' : 'the Oslo month', () => {
  it('moves to the cluster in two goes, and every report then gives the same answer on both', async () => {
    expect(new Set(['observations', ...ELSEWHERE, ...CASES.map(([name]) => name)])).toEqual(
      new Set(REPORTS_BY_NAME.keys()),
    );
    const [system, embedded] = [uniqueName(), openStore()];
    const cluster = openClusterStore(embedded.folder);
    await importFiles(embedded, { ...OSLO_2024, system });
    const shapes = { path: realPath('districts/oslo-districts-utm.geojson'), name: 'oslo.geojson' };
    await loadDistricts(embedded, system, { shapes }, { crs: '25833' });
    const names = (await embedded.observations.days(system)).map(({ name }) => name);
    // The day that is left out between them gives `gaps` something to find.
    if (IS_BRIEF) await embedded.backend.deleteIndices(names.filter((name) => !/09\.2[45689]$/.test(name)));
    const kept = await embedded.observations.days(system);
    expect(kept).toHaveLength(IS_BRIEF ? 5 : 29);

    const stop = new AbortController();
    await expect(
      moveSystem(embedded, cluster, system, {
        signal: stop.signal,
        onProgress: ({ daysDone }) => daysDone === 3 && stop.abort(),
      }),
    ).rejects.toThrow();
    expect(await moveSystem(embedded, cluster, system)).toMatchObject({
      observations: kept.reduce((sum, { documents }) => sum + documents, 0),
      days: kept.length,
      copiedDays: kept.length - 3,
    });

    for (const [name, parameters] of CASES) {
      const [ours, theirs] = [
        await report(embedded, system, name, parameters),
        await report(cluster, system, name, parameters),
      ];
      expect([name, ours.rows.length > 0]).toEqual([name, true]);
      expectClose(theirs, ours, 1e-9);
    }
    const days = { from: '2024-09-28' };
    expect(
      (await reportText(cluster, system, 'observations', days)) ===
        (await reportText(embedded, system, 'observations', days)),
    ).toBe(true);
  }, 900_000);
});

const TABLE =
  'time,station,name,bikes,docks,lat,lon\n2024-09-02T08:00Z,7,Grønland,3,9,59.91,10.76\n2024-09-03T08:00Z,7,Grønland,200,0,59.91,10.76\n';

it('the commands work on a cluster, and a system moves back from it', async () => {
  const [data, system, env] = [scratchFolder(), uniqueName(), { RACKWATCH_CLUSTER: CLUSTER }];
  const run = async (args, options = { env }) => (await rackwatch(data, args, options)).stdout;
  expect(await run(['import', system, scratchFile('a.csv', TABLE)])).toContain('2 stored');
  const exported = await run(['export', 'observations', '--system', system]);
  expect([csvRows(exported).length, (await call('GET', `/bikes-${system}/_count`)).count]).toEqual([2, 2]);
  expect(await run(['reindex', system, '--to', 'embedded', '--delete-source'])).toContain(
    '2 observations in 2 days are verified',
  );
  expect([
    await run(['export', 'observations', '--system', system], {}),
    await call('GET', `/bikes-${system}-*`),
  ]).toEqual([exported, {}]);
});

it('a system is rebuilt under a new mapping on the cluster, and stays writable under its old names', async () => {
  const [system, store] = [uniqueName(), openClusterStore()];
  const load = () => importFiles(store, { system, paths: [scratchFile('a.csv', TABLE)] });
  await load();
  await rebuildSystem(store, store.backend, system, { mappings: { properties: { bicycles: { type: 'integer' } } } });
  expect(await load()).toMatchObject({ stored: 0, repeated: 2 });
  expect(
    Object.values(await call('GET', `/bikes-${system}-*/_mapping`)).map(
      ({ mappings }) => mappings.properties.bicycles.type,
    ),
  ).toEqual(['integer', 'integer']);
});
