import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { rackwatch } from '../support/command';
import { rack, STATION_LIST, status } from '../support/feed-server';
import { scratchFile, scratchFolder } from '../support/scratch';
import { openStore, rowsOf } from '../support/store';

const NOON = Date.parse('2024-06-01T10:00:00Z') / 1000;

function git(folder, args, date = NOON) {
  const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_AUTHOR_DATE: `${date} +0000` };
  execFileSync('git', ['-C', folder, '-c', 'user.name=Scraper', '-c', 'user.email=scraper@example.org', ...args], {
    env,
    stdio: 'pipe',
  });
}

/** One commit for each set of files, ten minutes apart. A file that is null is deleted. */
function repositoryOf(...commits) {
  const folder = scratchFolder();
  git(folder, ['init']);
  for (const [i, files] of commits.entries()) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      if (content === null) rmSync(path);
      else writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
    }
    git(folder, ['add', '--all']);
    git(folder, ['commit', '-m', 'Update'], NOON + 600 * i);
  }
  return folder;
}

function cloneOf(repository, ...flags) {
  const folder = scratchFolder();
  git(folder, ['clone', ...flags, `file://${repository}`, '.']);
  return folder;
}

async function imported(path, options = {}) {
  const [store, notes] = [openStore(), []];
  const request = { system: 'city', timezone: 'Europe/Oslo', snapshots: true, paths: [path], ...options };
  const summary = await importFiles(store, request, { onEvent: ({ note }) => note && notes.push(note) });
  const rows = await rowsOf(store, 'city', 'observations');
  return {
    summary,
    rows,
    notes: notes.join('\n'),
    counts: rows.map((row) => `${row.timestamp.slice(11, 16)} ${row.bicycles}`),
  };
}

const FILE = 'données/station_status.json';
const scraped = () =>
  repositoryOf(
    {
      [FILE]: status([rack('a', 0)]),
      'données/station_information.json': { data: { stations: STATION_LIST } },
      'README.md': 'Racks',
    },
    { [FILE]: status([rack('a', 1)], { last_updated: NOON + 480 }) },
    { [FILE]: status([rack('a', 0)]) },
  );
const ALL = ['12:00 0', '12:08 1', '12:20 0'];

it("every version is read, dated by its own time or else its commit's, from any kind of clone", async () => {
  const repository = scraped();
  for (const clone of [repository, cloneOf(repository, '--bare'), cloneOf(repository, '--no-checkout')]) {
    for (const options of [{ git: FILE }, {}]) {
      const { counts, rows, summary, notes } = await imported(clone, options);
      expect([counts, rows[0].name, summary.read, summary.skipped]).toEqual([ALL, 'Alder Square', 3, []]);
      expect(notes.includes(`every version is read of ${FILE} (3 versions)`)).toBe(!options.git);
    }
  }
  expect((await imported(join(repository, 'données'))).counts).toEqual(ALL);
  expect((await imported(repository, { git: '*status.json', from: '2024-06-01T12:05' })).counts).toEqual(ALL.slice(1));
});

it('a table with no time is dated by its commit, and a file may lie on another branch', async () => {
  const table = (bikes) => ({ 'now.csv': `station_id,bikes,docks\na,${bikes},5\n` });
  const repository = repositoryOf({ 'README.md': 'Racks' }, table(1), table(2));
  git(repository, ['branch', 'city']);
  git(repository, ['reset', '--hard', 'HEAD~2']);
  expect((await imported(repository, { git: 'now.csv' })).counts).toEqual(['12:10 1', '12:20 2']);
});

it('what is left out is told: of a named file, a corrected one, a deleted one and a shallow clone', async () => {
  const repository = scraped();
  const named = await imported(join(repository, FILE));
  expect([named.summary.read, named.notes]).toEqual([1, expect.stringContaining('all but the newest of 3 versions')]);
  expect((await imported(cloneOf(repository, '--depth=2'), { git: FILE })).notes).toContain('shallow clone');

  const rows = (...counts) => `time,station,bikes\n${counts.map((n, i) => `2024-06-01 0${i}:00,a,${n}\n`).join('')}`;
  const { counts, notes } = await imported(
    repositoryOf({ 'all.csv': rows(1, 2, 3, 99), 'old.csv': rows(7) }, { 'all.csv': rows(1, 2, 3), 'old.csv': null }),
  );
  expect(counts).toEqual(['00:00 1', '01:00 2', '02:00 3']);
  expect(notes).toContain('all.csv (all but the newest of 2 versions), old.csv (1 version, since deleted)');
});

it('a file that only grows is read once, and a version that is broken spoils no other', async () => {
  const [header, first] = ['time,station,bikes\n', '2024-06-01 12:00,a,1\n'];
  const grown = repositoryOf({ 'log.csv': header + first }, { 'log.csv': `${header + first}2024-06-01 12:10,a,2\n` });
  for (const options of [{}, { git: 'log.csv' }]) expect((await imported(grown, options)).summary.read).toBe(2);

  const broken = repositoryOf(
    { [FILE]: status([rack('a', 1)]) },
    { [FILE]: '<html>' },
    { [FILE]: status([rack('a', 2)]) },
  );
  const { counts, summary } = await imported(broken);
  expect([counts, summary.skipped]).toEqual([
    ['12:00 1', '12:20 2'],
    [{ name: expect.stringMatching(/status.json@\w{7}$/), reason: 'it is a web page' }],
  ]);
});

it('a wrong path or folder is one clear line', async () => {
  await expect(imported(scraped(), { git: 'status.csv' })).rejects.toThrow('no commit has a file "status.csv"');
  await expect(imported(scratchFolder(), { git: FILE })).rejects.toThrow('--git reads from a git repository');
});

it('the number of git processes does not grow with the commits', async () => {
  const log = scratchFile('log', '');
  const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  const shim = scratchFile('git', `#!/bin/sh\necho >> "${log}"\nexec "${real}" "$@"\n`);
  chmodSync(shim, 0o755);
  const repository = repositoryOf(...Array.from({ length: 20 }, (_, i) => ({ [FILE]: status([rack('a', i)]) })));
  const { stdout } = await rackwatch(
    scratchFolder(),
    ['import', 'city', repository, '--git', FILE, '--timezone', 'UTC'],
    {
      env: { PATH: dirname(shim) + delimiter + process.env.PATH },
    },
  );
  expect(stdout).toContain('20 rows read');
  expect(readFileSync(log).length).toSatisfy((count) => count > 0 && count < 10);
});

it.each([
  ['UTC', 10],
  ['local', 12],
])('the last commit shows that times with no offset are %s', async (_, hour) => {
  const rows = [0, 1, 2].map((i) => `2024-06-01 ${hour}:${i}0,a,${i}\n`);
  const header = 'time,station,bikes\n';
  const grown = repositoryOf(...rows.map((_, i) => ({ 'log.csv': header + rows.slice(0, i + 1).join('') })));
  const overwritten = repositoryOf(...rows.map((row) => ({ 'log.csv': header + row })));
  for (const path of [grown, join(grown, 'log.csv'), overwritten]) {
    const { counts, notes } = await imported(path);
    expect([counts, notes.includes('Some collectors write UTC')]).toEqual([['12:00 0', '12:10 1', '12:20 2'], false]);
  }
});
