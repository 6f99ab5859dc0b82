import { expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { scratchFile } from '../support/scratch';
import { openStore, reportText, rowsOf } from '../support/store';
import { openClusterStore, uniqueName } from './support';

const EVENING = ['08T22:00:00Z,a,0,9', '08T22:00:00Z,b,0,9', '08T23:10:30Z,a,2,7'];
const MORNING = ['09T01:00:00Z,a,0,9', '09T02:00:00Z,a,4,5'];

it('change-only history is carried on a cluster as in the embedded engine, in any order, and can be taken back', async () => {
  const [system, embedded, cluster] = [uniqueName(), openStore(), openClusterStore()];
  const load = (store, rows, kind) => {
    const text = ['timestamp,station_id,bikes,docks', ...rows.map((row) => `2024-06-${row}`)].join('\n');
    return importFiles(store, { system, timezone: 'UTC', paths: [scratchFile('rows.csv', text)], [kind]: true });
  };
  const stored = (store) => reportText(store, system, 'observations', { carried: 'yes' });
  await load(embedded, [...EVENING, ...MORNING], 'changes');
  for (const rows of [MORNING, EVENING]) await load(cluster, rows, 'changes');
  expect(await stored(cluster)).toBe(await stored(embedded));
  expect(await rowsOf(cluster, system, 'outages', { sort: 'station' })).toMatchObject([
    { observed_minutes: 240, empty_minutes: 130.5 },
    { observed_minutes: 240, empty_minutes: 240 },
  ]);

  await load(cluster, [...EVENING, ...MORNING], 'snapshots');
  expect(await rowsOf(cluster, system, 'observations', { carried: 'yes' })).toHaveLength(5);
});
