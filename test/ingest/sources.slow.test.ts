import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { ALDER, monthFile, startArchives } from '../support/archive-server';
import { CLI, rackwatch } from '../support/command';
import { XZ } from '../support/packed';
import { describeReal, realPath } from '../support/real-data';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';

it('standard input is read through its wrappings, and leaves no copy behind', async () => {
  const [file, temporary] = [scratchFile('a.xz', XZ.twice), scratchFolder()];
  const program = ['sh', '-c', 'cat "$0" | "$@"', file, process.execPath, CLI];
  const args = ['import', 'town', '-', '--timezone', 'UTC'];
  expect(await rackwatch(scratchFolder(), args, { program, env: { TMPDIR: temporary } })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 rows read, 2 stored'),
    stderr: expect.stringContaining('Columns of standard input'),
  });
  expect(readdirSync(temporary)).toEqual([]);
});

it('history says what it found and what became of each month, and fails if one is left to fetch', async () => {
  const archives = await startArchives();
  archives.addNetwork('town-bikes', 'Town Bikes', 'New Town');
  const rows = [1, 2].map((bikes) => ({ ...ALDER, time: Date.parse(`2025-01-10T0${bikes}:00Z`), bikes, docks: 5 }));
  archives.addDump('town-bikes', '2025-01', await monthFile('citybikes', rows));
  archives.addDump('town-bikes', '2025-03', Buffer.alloc(0));
  const { path } = archives.addDump('town-bikes', '2025-04', Buffer.alloc(10));
  archives.routes[path] = (_, response) => response.writeHead(403).end();
  const { code, stdout, stderr } = await rackwatch(scratchFolder(), ['history', 'town', 'new', 'town'], {
    env: archives.env,
  });
  expect(stdout).toMatch(
    /^Found Town Bikes, New Town, NO \(town-bikes\) in CityBikes: 3 months \(2025-01, 2025-03 to 2025-04\), \d kB.\n.*ODbL.*\ntown: 1 month imported, 2 rows.\n$/,
  );
  expect(stderr).toMatch(
    /Missing from the archive: 2025-02.*2025-01: 2 rows.*2025-03: the file is empty.*2025-04: not imported: \S+ answered HTTP 403/s,
  );
  expect(code).toBe(1);
});

describeReal('files that other programs wrote', () => {
  async function emptyMinutes(path) {
    const store = openStore();
    const { stored } = await importFiles(store, { system: 'town', timezone: 'Europe/Oslo', paths: [path] });
    return [stored, ...(await rowsOf(store, 'town', 'outages')).map((row) => row.empty_minutes)];
  }

  it.each(['status.7z', 'status.csv.zst', 'status.csv.xz', 'status.csv.bz2', 'status.xlsx'])('%s', async (name) => {
    expect(await emptyMinutes(realPath('cases/packed-and-xlsx', name))).toEqual([2, 10]);
  });

  it("a scraper's SQLite file", async () => {
    expect(await emptyMinutes(realPath('cases/sqlite/bikes.db'))).toEqual([6, 20, 0]);
  });

  it("a scraper's git repository", async () => {
    const clone = join(scratchFolder(), 'clone');
    execFileSync('git', ['clone', '-q', realPath('cases/git-history/history.bundle'), clone]);
    expect(await emptyMinutes(clone)).toEqual([3, 10]);
  });
});
