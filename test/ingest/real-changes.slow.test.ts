import { expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { describeReal, realPath } from '../support/real-data';
import { openStore, rowsOf } from '../support/store';

const chicago = (name) => realPath('history/chicago-2013-one-minute', name);

describeReal("Chicago's four weeks", () => {
  it('give the same figures from their changes as from their snapshots', { timeout: 300_000 }, async () => {
    const store = openStore();
    const load = (system, file) =>
      importFiles(store, { system, paths: [chicago(file)], stations: [chicago('stations.csv')] });
    expect(await load('changes', 'changes.csv.gz')).toMatchObject({ history: 'changes', read: 452_782 });
    expect(await load('full', 'status.parquet')).toMatchObject({
      history: 'snapshots',
      read: 11_182_402,
      rejected: 58,
    });

    const both = (name, parameters) =>
      Promise.all(['changes', 'full'].map((id) => rowsOf(store, id, name, parameters)));
    const [ours, theirs] = await both('fill', { by: 'hour-of-week' });
    const errors = theirs.map(({ fill_ratio }, i) => Math.abs(fill_ratio - ours[i].fill_ratio));
    const outages = await both('outages');
    const shares = ['observed_minutes', 'empty_minutes', 'full_minutes'].map((column) => {
      const [carried, observed] = outages.map((rows) => rows.reduce((sum, row) => sum + row[column], 0));
      return Math.abs(carried / observed - 1);
    });
    expect([ours.length, Math.max(...errors) < 0.01, Math.max(...shares) < 0.02]).toEqual([336, true, true]);
  });
});
