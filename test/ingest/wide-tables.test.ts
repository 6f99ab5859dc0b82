import { describe, expect, it } from 'vitest';
import { csvOf, readAsImport } from '../support/layouts';
import { meant, placed, ROWS, rowsOf, withDocks } from './invented-table';

describe('a wide table', () => {
  const polls = Array.from({ length: 40 }, (_, i) => ROWS.slice(i * 6, i * 6 + 6));
  const [stations] = polls;
  const total = (rows) => rows.reduce((sum, { bikes }) => sum + bikes, 0);

  it('with a column for each station leaves out the row number, the sum and the weather', async () => {
    const content = csvOf(`n,time,${stations.map(({ id }) => id)},yht,temp`, polls, (rows, i) => [
      i,
      rows[0].time,
      ...rows.map(({ bikes }) => bikes),
      total(rows),
      11.5,
    ]);
    const { rows, notes } = await readAsImport(content);
    expect([rows, notes]).toMatchObject([meant(() => ({})), expect.stringContaining('yht, temp')]);
  });

  it('may have bikes and docks for each station', async () => {
    const header = `time,${stations.flatMap(({ id }) => [`${id}_bikes`, `${id}_free_docks`])}`;
    expect(
      await rowsOf(csvOf(header, polls, (rows) => [rows[0].time, ...rows.flatMap((r) => [r.bikes, r.docks])])),
    ).toMatchObject(meant(withDocks));
  });

  it.each([
    ['time', 'whole times'],
    ['clock', 'times of day beside a date'],
  ])('with a column for each %s (%s) leaves out the row of sums', async (field) => {
    const header = `date,id,name,lat,lon,${polls.map(([r]) => r[field])}`;
    const content = csvOf(header, stations, (r, i) => [
      r.date,
      r.id,
      r.name,
      r.lat,
      r.lon,
      ...polls.map((rows) => rows[i].bikes),
    ]);
    expect(await rowsOf(`${content}\n2024-09-13,0,yht,,,${polls.map(total)}`)).toMatchObject(meant(placed));
  });

  it('is not taken for bikes if its name says docks', async () => {
    await expect(rowsOf('time,Alder,Birch\n2024-09-13 08:00,1,2\n', { name: 'free_docks.csv' })).rejects.toThrow(
      'counts docks',
    );
  });
});
