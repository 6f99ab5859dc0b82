import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { commandOf, MORE_BIKES, withRole } from '@/components/systems/import/choices';
import { createIntake } from '@/server/intake';
import { workbookOf } from '../support/packed';
import { openStore } from '../support/store';

async function uploaded(files) {
  const store = openStore();
  const intake = createIntake(store);
  for (const [name, content] of Object.entries(files)) {
    await intake.upload('an-upload', 'observations', name, Readable.from([Buffer.from(content)]));
  }
  return { store, preview: (request = {}) => intake.previewUpload('an-upload', request, new AbortController().signal) };
}

const COUNTS = `time,station_id,bikes,docks
2024-05-13 08:00,a,2,8\n2024-05-13 08:00,b,6,4\n2024-05-13 09:00,a,4,6\n2024-05-13 12:00,b,0,10\n`;
const LIST = 'station_id,name,lat,lon\na,Alder,59.91,10.74\nb,Birch,59.92,10.74\n';

it('a preview shows the rows, their roles, the stations and the first days, and stores nothing', async () => {
  const { store, preview } = await uploaded({ 'list.csv': LIST, 'counts.csv': COUNTS });
  const snapshots = await preview({ snapshots: true });
  expect(snapshots).toMatchObject({
    table: { file: 'counts.csv', roles: ['timestamp', 'station', 'bicycles', 'locks'] },
    list: { file: 'list.csv', roles: ['station', 'name', 'lat', 'lon'] },
    timezone: 'Europe/Oslo',
    summary: { read: 4, stored: 4 },
    stations: [{ name: 'Alder', lat: 59.91, bicycles: 2 }, { name: 'Birch' }],
  });
  const bikesAt = ({ firstDays }, clocks) =>
    clocks.map((clock) => firstDays.find(({ time }) => time === Date.parse(`2024-05-13T${clock}+02:00`)).bicycles);
  const clocks = ['08:00', '09:00', '10:00', '11:00', '12:00'];
  expect(bikesAt(snapshots, clocks)).toEqual([4, 5, 4, null, 0]);
  expect(bikesAt(await preview({ changes: true }), clocks)).toEqual([4, 5, 5, 5, 2]);
  expect(store.systems.list()).toEqual([]);
});

it('a refusal comes with the table, so that it can be corrected; a file can be left out', async () => {
  const { preview } = await uploaded({ 'counts.csv': COUNTS, 'list.csv': LIST });
  const refused = await preview({ roles: ['observations', 'none'] });
  expect([refused.problem, refused.table.rows[0], refused.list, refused.summary]).toEqual([
    expect.stringContaining('--timezone'),
    ['2024-05-13 08:00', 'a', '2', '8'],
    undefined,
    undefined,
  ]);
});

it("a workbook's sheets are offered, and a wide table's columns are marked as counts", async () => {
  const row = (...cells) => `<row>${cells.map((cell) => `<c t="str"><v>${cell}</v></c>`).join('')}</row>`;
  const sheet =
    row('time', 'Alder Square', 'Birch Street', 'Cedar Quay') +
    row('2024-05-13 08:00', 1, 2, 7) +
    row('2024-05-13 08:10', 3, 4, 5);
  const { preview } = await uploaded({ 'a.xlsx': workbookOf({ May: sheet, Copy: sheet }) });
  expect(await preview({ timezone: 'UTC', table: 'Copy' })).toMatchObject({
    tables: ['May', 'Copy'],
    table: { file: 'a.xlsx/Copy', spread: [1, 2, 3] },
    summary: { stored: 6 },
  });
});

it('a role that is taken changes places, bikes can be added up, and a column can be left out', () => {
  const table = { headers: ['free', 'x', 'x', '7'], roles: ['bicycles', 'locks', null, null] };
  expect(withRole({}, table, 0, 'locks')).toEqual({ bicycles: '2', locks: 'free' });
  expect(withRole({}, table, 3, MORE_BIKES)).toEqual({ bicycles: 'free+4' });
  expect(withRole({ name: 'n' }, table, 1, '')).toEqual({ name: 'n', locks: '' });
});

it("the command keeps a user's text from the shell", () => {
  const files = [
    { name: '-a$(b).csv', role: 'observations' },
    { name: 'list.csv', role: 'stations' },
    { name: 'gone.csv', role: 'none' },
  ];
  expect(commandOf({ columns: { locks: "it's" }, history: 'changes' }, { system: 'town' }, files)).toBe(
    `rackwatch import town './-a$(b).csv' --stations list.csv --column 'locks=it'\\''s' --changes`,
  );
});
