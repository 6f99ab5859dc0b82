import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { launch, rackwatch } from '../support/command';
import { rack, startFeedServer, startGbfs, status } from '../support/feed-server';
import { csvRows } from '../support/real-data';
import { scratchFile, scratchFolder } from '../support/scratch';

const TABLE = 'timestamp,station,name,bicycles,locks,lat,lon\n2024-09-02T08:30+02:00,7,Torget,3,9,59.91,10.76\n';

async function withHistory() {
  const data = scratchFolder();
  await rackwatch(data, [
    'import',
    'town',
    scratchFile('a.csv', `${TABLE}${new Date().toISOString()},7,Torget,1,1,59.91,10.76`),
  ]);
  return data;
}

const observations = async (data) =>
  csvRows((await rackwatch(data, ['export', 'observations', '--system', 'town'])).stdout);

it('import and export keep results on stdout and the rest on stderr, with paths from where the user stands', async () => {
  const [data, file] = [scratchFolder(), scratchFile('a.csv', TABLE)];
  const program = ['npm', '--prefix', join(import.meta.dirname, '../..'), 'run', '-s', 'rackwatch', '--'];
  const imported = await rackwatch(data, ['import', 'town', basename(file)], { program, cwd: dirname(file) });
  expect(imported).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 row read, 1 stored'),
    stderr: expect.stringMatching(/Europe\/Oslo.*bicycles +<- bicycles/s),
  });
  expect(
    await rackwatch(data, ['export', 'fill', '--system', 'town', '--by', 'hour-of-week', '--radius', '500']),
  ).toEqual({
    code: 0,
    stdout: 'weekday,hour,zone,fill_ratio,observations,mean_bicycles\r\n1,8,inside,0.250000000,1,3.000\r\n',
    stderr: '',
  });
});

it('add, poll and systems record a feed, and never show its key', async () => {
  const [data, feed] = [scratchFolder(), await startGbfs()];
  const outputs = [
    await rackwatch(data, [
      'add',
      'town',
      `${feed.url}?key=very-secret`,
      '--header',
      'X-Key: also-secret',
      '--every',
      '1s',
    ]),
  ];
  feed.routes['/station_status'] = status([rack('a', 9, 1), rack('b', '\u001b[2J')]);
  outputs.push(await rackwatch(data, ['poll', '--once']));
  feed.routes['/station_status'] = 'Down';
  outputs.push(
    await rackwatch(data, ['poll', '--once', '--system', 'town']),
    await rackwatch(data, ['systems', 'town']),
  );
  expect(outputs.map(({ code }) => code)).toEqual([0, 0, 1, 0]);
  expect(outputs[3].stdout).toMatch(
    /town +Town Bikes +Europe\/Oslo +failing.*failed.*not JSON.*stored +1 station; 1 row dropped/s,
  );
  expect(JSON.stringify(outputs)).not.toMatch(/secret|u001b/);
  // The two polls may fall in one second, and the second then replaces the first.
  expect((await observations(data)).findLast(({ station }) => station === 'a').bicycles).toBe('9');
});

it('poll keeps going until it is stopped, and then ends cleanly', async () => {
  const [data, feed] = [scratchFolder(), await startGbfs()];
  await rackwatch(data, ['add', 'town', feed.url, '--every', '1s']);
  const poller = launch(data, ['poll']);
  await expect.poll(() => poller.output.stdout.split('stored').length).toBeGreaterThan(2);
  poller.child.kill('SIGTERM');
  expect(await poller.ended).toMatchObject({ code: 0, stderr: '' });
});

it('prune and remove say what they will delete, and do it only when told to', async () => {
  const data = await withHistory();
  expect((await rackwatch(data, ['prune', '--yes'])).stdout).toContain('Nothing is old enough');
  await rackwatch(data, ['add', 'town', '--keep', '30d']);
  expect(await rackwatch(data, ['prune'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('1 observation in 1 day, 2024-09-02'),
    stderr: expect.stringContaining('--yes'),
  });
  expect(await rackwatch(data, ['remove', 'town'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 observations in 2 days'),
  });
  await rackwatch(data, ['prune', '--yes']);
  expect(await observations(data)).toHaveLength(1);
  await rackwatch(data, ['remove', 'town', '--yes']);
  expect(JSON.parse((await rackwatch(data, ['systems', '--json'])).stdout)).toEqual({ systems: [] });
});

describe('a mistake gives one clear line and a failing exit', () => {
  let data;
  it.each([
    [['import', 'town', 'missing.csv'], 'cannot read missing.csv: no such file'],
    [['import', 'Town!', 'a.csv'], 'is not a system id'],
    [['import', 'new', 'a.csv', '--timezone', 'Mars/Olympus'], 'timezone: "Mars/Olympus" is not a time zone'],
    [['export', 'fill', '--system', 'atlantis'], 'unknown system "atlantis" (known systems: town)'],
    [['export', 'fill', '--system', 'town', '--radius', 'wide'], 'radius: "wide" is not a distance'],
    [['export', 'fil', '--system', 'town'], 'unknown report "fil"'],
    [['export', 'fill'], "required option '--system"],
    [['add', 'town', 'ftp://127.0.0.1/feed'], 'must start with http'],
    [['add', 'town', '--every', 'often'], 'every: "often" is not an interval'],
    [['serve', '--host', '0.0.0.0'], 'needs RACKWATCH_TOKEN'],
    [['improt'], "unknown command 'improt'"],
  ])('%j', async (args, reason) => {
    data ??= await withHistory();
    const { code, stdout, stderr } = await rackwatch(data, args);
    expect([code, stdout, stderr.trimEnd().split('\n')]).toEqual([1, '', [expect.stringContaining(reason)]]);
  });

  it('a port in use', async () => {
    const { port } = await startFeedServer();
    expect(await rackwatch(scratchFolder(), ['serve', '--port', String(port)])).toEqual({
      code: 1,
      stdout: '',
      stderr: `rackwatch: port ${port} is already in use; choose another with --port\n`,
    });
  });
});

it("the default data folder is the user's own, and private", async () => {
  const home = scratchFolder();
  await rackwatch('', ['systems'], { env: { HOME: home, XDG_DATA_HOME: '' } });
  const folder = [join(home, '.local/share/rackwatch'), join(home, 'Library/Application Support/rackwatch')].find(
    existsSync,
  );
  expect(statSync(folder).mode & 0o777).toBe(0o700);
});
