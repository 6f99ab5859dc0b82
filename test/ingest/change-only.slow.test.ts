import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { mappingsOf, OBSERVATION_SETTINGS } from '@/store/observations/observation';
import { propertyRuns } from '../support/compare';
import { scratchFile } from '../support/scratch';
import { openStore, report, rowsOf } from '../support/store';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Each row is a time, a station and its bikes, of 10 docks. */
async function load(store, rows, options = {}) {
  const lines = rows.map(
    ([time, station, bikes]) => `${new Date(time).toISOString()},${station},${bikes},${10 - bikes}`,
  );
  const paths = [scratchFile('rows.csv', ['timestamp,station_id,bikes,docks', ...lines].join('\n'))];
  const notes = [];
  const request = { system: 'city', timezone: 'Europe/Oslo', paths, ...options };
  const summary = await importFiles(store, request, { onEvent: ({ note }) => note && notes.push(note) });
  return { ...summary, notes: notes.join('\n') };
}

const stored = async (store, system = 'city') =>
  (await rowsOf(store, system, 'observations', { carried: 'yes' })).map(
    ({ timestamp, station, bicycles, carried }) => `${Date.parse(timestamp)} ${station} ${bicycles} ${carried}`,
  );

/** Simulated snapshots in which each station changes at about one poll in eight. */
function snapshots(from, to, every, stations = 6) {
  let seed = 1;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const bikes = Array.from({ length: stations }, () => 5);
  const rows = [];
  for (let time = from; time < to; time += every) {
    for (let n = 0; n < stations; n++) {
      if (random() < 1 / 8) bikes[n] = Math.max(0, Math.min(10, bikes[n] + (random() < 0.5 ? -2 : 2)));
      rows.push([time, `s${n}`, bikes[n]]);
    }
  }
  return rows;
}

function changesOf(rows) {
  const last = new Map();
  return rows.filter(([, station, bikes]) => last.get(station) !== bikes && last.set(station, bikes));
}

const START = Date.parse('2024-10-26T12:00:07Z');
const fewChanges = [
  [0, 'a', 0],
  [0, 'b', 0],
  [360, 'a', 2],
  [370, 'a', 0],
  [660, 'a', 3],
  [720, 'a', 4],
].map(([minutes, ...rest]) => [Date.parse('2024-06-08T22:00Z') + minutes * MINUTE, ...rest]);

describe('change-only history', () => {
  it.each([
    ['each minute', MINUTE],
    ['every five minutes', 5 * MINUTE],
  ])('of a feed read %s gives the figures of its snapshots, across a clock change', async (_, every) => {
    const store = openStore();
    const full = snapshots(START, START + DAY, every);
    const summaries = [await load(store, changesOf(full)), await load(store, full, { system: 'full' })];
    expect(summaries.map(({ history }) => history)).toEqual(['changes', 'snapshots']);
    expect(summaries[0].notes).toContain('--snapshots overrules');

    const to = new Date(summaries[0].last).toISOString();
    const both = (name, parameters) =>
      Promise.all(['city', 'full'].map((id) => rowsOf(store, id, name, { to, ...parameters })));
    const minutes = (rows) =>
      rows.map((row) => [row.station, row.observed_minutes, row.empty_minutes, row.full_minutes]);
    const [carried, observed] = await both('outages');
    expect(minutes(carried)).toEqual(minutes(observed));
    const [ours, theirs] = await both('fill', { by: 'hour-of-week', split: 'none' });
    expect(ours.map(({ weekday, hour }) => [weekday, hour])).toEqual(
      theirs.map(({ weekday, hour }) => [weekday, hour]),
    );
    expect(Math.max(...ours.map(({ fill_ratio }, i) => Math.abs(fill_ratio - theirs[i].fill_ratio)))).toBeLessThan(
      0.01,
    );
  });

  it('is recognised from six rows, and holds a station that never changes until the system ends', async () => {
    const store = openStore();
    expect(await load(store, fewChanges)).toMatchObject({ history: 'changes', read: 6, stored: 6, carried: 1436 });
    expect(await rowsOf(store, 'city', 'outages', { sort: 'station' })).toMatchObject([
      { observed_minutes: 720, empty_minutes: 650 },
      { observed_minutes: 720, empty_minutes: 720 },
    ]);
    const exported = await report(store, 'city', 'observations');
    expect([exported.rows.length, exported.notes.join()]).toEqual([6, expect.stringContaining('"carried" to yes')]);
  });

  it('is the same when imported again, and --snapshots takes the carried rows away', async () => {
    const store = openStore();
    await load(store, fewChanges);
    const first = await stored(store);
    expect(await load(store, fewChanges)).toMatchObject({ stored: 0, repeated: 6 });
    expect(await stored(store)).toEqual(first);
    await load(store, fewChanges, { snapshots: true });
    expect([await stored(store), store.changePeriods.list('city')]).toEqual([
      first.filter((row) => row.endsWith('false')),
      [],
    ]);
  });

  it('gives way to snapshots of the same time, which count as new rows', async () => {
    const store = openStore();
    const full = snapshots(START, START + 6 * HOUR, MINUTE);
    const changes = changesOf(full);
    await load(store, changes);
    const summary = await load(store, full);
    expect(summary).toMatchObject({ stored: full.length - changes.length, repeated: changes.length, carried: 0 });
    expect(await stored(store)).toEqual(full.map((row) => `${row.join(' ')} false`));
  });

  it('is told from snapshots day by day, where one import has both', async () => {
    const store = openStore();
    const [early, late] = [0, 2].map((day) => snapshots(START + day * DAY, START + day * DAY + 11 * HOUR, MINUTE));
    const { notes } = await load(store, [...changesOf(early), ...late]);
    expect([notes, store.changePeriods.list('city')]).toEqual([
      expect.stringContaining('Some of these days'),
      [{ first: START, last: changesOf(early).at(-1)[0] }],
    ]);
  });

  it('is carried into a day whose index was made before rows could be carried', async () => {
    const store = openStore();
    const { carried: _, ...properties } = mappingsOf({ mappings: null }).properties;
    await store.backend.createIndex('bikes-city-2024.06.09', {
      settings: OBSERVATION_SETTINGS,
      mappings: { dynamic: 'strict', properties },
      aliases: { 'bikes-city': {} },
    });
    await load(store, fewChanges);
    expect(await stored(store)).toHaveLength(1442);
  });

  /** The rule, a minute and a station at a time. */
  function byTheRule(rows, maxSilence, maxHold) {
    const sorted = rows.toSorted(([a], [b]) => a - b);
    const times = [...new Set(sorted.map(([time]) => time))];
    const isUnbroken = (from, to) =>
      times.every((time, i) => time < from || time >= to || times[i + 1] - time <= maxSilence);
    const all = sorted.map((row) => `${row.join(' ')} false`);
    for (let minute = times[0] - (times[0] % MINUTE); minute <= times.at(-1); minute += MINUTE) {
      const tick = times.findLast((time) => time >= minute && time < minute + MINUTE) ?? minute;
      for (const station of ['a', 'b', 'c']) {
        const [time, , bikes] = sorted.findLast((row) => row[1] === station && row[0] <= tick) ?? [];
        if (time < minute && tick - time <= maxHold && isUnbroken(time, tick))
          all.push(`${tick} ${station} ${bikes} true`);
      }
    }
    return all.sort();
  }

  it('follows the rule and its two limits, in whatever parts and order it is imported', async () => {
    const step = fc.record({
      wait: fc.constantFrom(0, 20, 45, 60, 1800, 5400, 4 * 3600, 4 * 3600 + 1, 26 * 3600),
      station: fc.constantFrom('a', 'a', 'b', 'c'),
      bikes: fc.nat(9),
      endsPart: fc.constantFrom(false, false, true),
      turn: fc.nat(9),
    });
    const limits = fc.constantFrom([4, 2], [4, 30], [27, 9]);
    const store = openStore();
    let count = 0;
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 4, maxLength: 12 }),
      limits,
      async (steps, [silence, hold]) => {
        const system = `s${count++}`;
        const [rows, parts] = [new Map(), [{ turn: 5, rows: [] }]];
        let time = Date.parse('2024-03-30T21:00:10Z');
        for (const { wait, station, bikes, endsPart, turn } of steps) {
          time += wait * 1000;
          if (rows.has(time + station)) continue;
          parts.at(-1).rows.push(rows.set(time + station, [time, station, bikes]).get(time + station));
          if (endsPart) parts.push({ turn, rows: [] });
        }
        const options = { system, changes: true, maxSilence: `${silence}h`, maxHold: `${hold}h` };
        for (const part of parts.sort((a, b) => a.turn - b.turn))
          if (part.rows.length > 0) await load(store, part.rows, options);
        expect((await stored(store, system)).sort()).toEqual(
          byTheRule([...rows.values()], silence * HOUR, hold * HOUR),
        );
      },
    );
    await fc.assert(property, propertyRuns(25));
  });
});

describe('an import says', () => {
  const every = (hours, count) => Array.from({ length: count }, (_, n) => [START + n * hours * HOUR, 'a', 0]);

  it.each([2, 24])('that snapshots %i hours apart are too sparse, unless the gap limit allows them', async (hours) => {
    const store = openStore();
    expect((await load(store, every(hours, 6))).notes).toMatch(/5 of 5 intervals .* 90-minute gap limit.*--gap-limit/);
    expect((await load(store, every(hours, 6), { gapLimit: '1d' })).notes).not.toContain('gap limit');
  });

  it('when rows replace others that have different counts, in one file or in two', async () => {
    const store = openStore();
    const warning = '1 row replaced another of the same station and second that had different counts';
    expect((await load(store, [...every(1, 3), ...every(1, 3)])).notes).not.toContain('replaced');
    expect((await load(store, [[START, 'a', 4]])).notes).toContain(warning);
    expect((await load(store, [...every(1, 3), [START, 'a', 4]], { system: 'other' })).notes).toContain(warning);
  });

  it('when there are nearly as many stations as rows', async () => {
    const rows = Array.from({ length: 150 }, (_, n) => [START + n * MINUTE, `s${n}`, n % 3]);
    const { notes } = await load(openStore(), rows, { columns: ['station=station_id'] });
    expect(notes).toContain('150 stations in 150 rows is hard to believe');
  });

  it('how many rows --from and --to left out, which go by the rules of reports', async () => {
    const store = openStore();
    const summary = await load(store, every(1, 72), { from: '2024-10-27', to: '2024-10-27' });
    expect(summary).toMatchObject({ read: 72, stored: 25, outside: 47, first: Date.parse('2024-10-26T22:00:07Z') });
    await expect(load(store, every(1, 3), { from: '2025-01-01' })).rejects.toThrow('3 rows outside --from and --to');
  });
});
