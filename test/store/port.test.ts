import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ChangeWatcher } from '@/store/backends/embedded/change-watcher';
import { findDamage } from '@/store/port/damage';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { openEngine, restOf } from '../engine/support';
import { addObservations, cityWith, reportText, seen } from '../support/store';

const DAY = 'bikes-city-2024.09.02';
const NOON = Date.parse('2024-09-02T12:00:00Z');
const VALID = { timestamp: '2024-09-02T13:00:00Z', station: 'b', bicycles: 3 };
const WHOLE = { ...VALID, weekday: 1, hourOfDay: 15, installed: true, renting: true, returning: true };
const ID = `b@${NOON + 3_600_000}`;

/** A store with one day, its port, and a way round the port's guard. */
async function city() {
  const store = await cityWith([seen('a', NOON, 1, 9), seen('a', NOON + 60_000, 2, 8)]);
  const watcher = new ChangeWatcher(join(store.folder, 'systems.db'));
  onTestFinished(() => watcher.close());
  const file = join(store.folder, 'engine.db');
  const engine = openEngine(file, { guard: watcher.guard, onChange: (index) => watcher.beforeCommit(index) });
  const port = (...request) => {
    const reply = restOf(engine)(...request);
    watcher.afterRequest(engine);
    return reply;
  };
  return { store, port, unguarded: restOf(openEngine(file)) };
}

const copyTo = (index) => ({ source: { index: DAY }, dest: { index } });
const reasonOf = ({ json }) => (json.error ?? json.failures?.[0]?.cause)?.reason;

describe('an observation written through the port', () => {
  it('is stored as an import stores it, in the day that the alias finds', async () => {
    const [{ store, port }, imported] = [await city(), await city()];
    const loose =
      '{"bicycles": 3.0, "station": 7, "locks": "999", "location": [10.0, 60.0], "timestamp": "2024-09-04T00:30:00.250+02:00"}';
    expect(port('POST /bikes-city/_doc', loose).json).toMatchObject({
      _index: 'bikes-city-2024.09.03',
      result: 'created',
    });
    await addObservations(imported.store, [seen('7', '2024-09-03T22:30:00Z', 3, undefined)]);
    const stored = (rest) => rest('GET /bikes-city/_search?sort=timestamp&filter_path=hits.hits').text;
    expect(stored(port)).toBe(stored(imported.port));
    expect(stored(port)).toContain('"weekday":3,"hourOfDay":0');
    expect(await reportText(store, 'city', 'observations')).toBe(
      await reportText(imported.store, 'city', 'observations'),
    );
    expect(findDamage(store.folder)).toEqual([]);
  });

  it('is refused, by every way in, if it breaks a rule', async () => {
    const { store, port } = await city();
    for (const [change, reason] of [
      [{ bicycles: -1 }, '[bicycles] of an observation must be one whole number from 0'],
      [{ bicycles: [1, 2] }, 'not [1,2]'],
      [{ ebikes: 1.5 }, '[ebikes]'],
      [{ bicycles: null }, '[bicycles] of an observation is missing'],
      [{ station: undefined }, '[station] of an observation is missing'],
      [{ timestamp: undefined }, '[timestamp] of an observation is missing'],
      [{ timestamp: '2999-01-01T00:00:00Z' }, 'until now'],
      [{ weekday: 9 }, 'is 1 in Europe/Oslo, not 9'],
      [{ hourOfDay: 13 }, 'is 15 in Europe/Oslo, not 13'],
      [{ location: ['60,10', '61,10'] }, '[location]'],
      [{ timestamp: '2024-09-03T00:00:00Z' }, 'belongs in [bikes-city-2024.09.03]'],
      [{ colour: 'red' }, 'dynamic introduction of [colour]'],
    ]) {
      const reply = port(`POST /${DAY}/_doc`, { ...VALID, ...change });
      expect([reply.status, reasonOf(reply)]).toEqual([400, expect.stringContaining(reason)]);
    }
    port(`PUT /${DAY}/_alias/mine`);
    port('PUT /other/_doc/1?refresh', { ...VALID, bicycles: -1 });
    expect([
      port(`PUT /${DAY}/_doc/1`, VALID).status,
      port('POST /mine/_doc', { ...VALID, bicycles: -1 }).status,
      port('POST /_bulk', [{ index: { _index: DAY } }, { station: 'b' }]).json.items[0].index.status,
      port(`POST /${DAY}/_update/a@${NOON}`, { doc: { bicycles: -1 } }).status,
      port(`POST /${DAY}/_update/a@${NOON}`, { doc: { station: 'c' } }).status,
      port('POST /bikes-city/_update_by_query', { script: 'ctx._source.bicycles -= 5' }).status,
      port('POST /_reindex', { source: { index: 'other' }, dest: { index: DAY } }).status,
    ]).toEqual(Array(7).fill(400));
    expect([port('GET /bikes-city/_count').json.count, findDamage(store.folder)]).toEqual([2, []]);
  });
});

it('a trip written through the port gets its id, its day and its local hour, or is refused', async () => {
  const { store, port } = await city();
  const trip = { timestamp: '2024-09-02T12:00:00Z', serial: 0, station: 'a', endStation: 'a', seconds: 600 };
  expect(port('POST /trips-city/_doc', trip).json).toMatchObject({ _index: 'trips-city-2024.09.02', _id: `${NOON}@0` });
  expect(port('GET /trips-city/_search').json.hits.hits[0]._source).toEqual({
    ...trip,
    timestamp: NOON,
    weekday: 1,
    hourOfDay: 14,
  });
  expect(reasonOf(port('POST /trips-city/_doc', { ...trip, seconds: -5 }))).toContain('[seconds] of a trip');
  expect([(await store.trips.extent('city')).trips, store.trips.stamps('city').size, findDamage(store.folder)]).toEqual(
    [1, 1, []],
  );
});

it("the port refuses what would damage the app's indices, and allows the rest", async () => {
  const { store, port } = await city();
  port('PUT /mine');
  const refused = [
    ['POST /_reindex', copyTo('bikes-city-backup'), 'is kept for Rackwatch'],
    ['POST /_reindex', copyTo(`${DAY}-copy`), 'is kept for Rackwatch'],
    ['PUT /trips-city-old', '', 'is kept for Rackwatch'],
    [`PUT /rebuilt-${DAY}-1`, '', 'is kept for Rackwatch'],
    ['PUT /bikes-town-2024.09.02', '', 'add or import it first'],
    ['PUT /bikes-city-2024.09.05', { settings: { number_of_replicas: 1 } }, 'send no body'],
    ['PUT /stations-city/_doc/1', { name: 'x' }, 'is a cache'],
    ['PUT /digests-city-day-2024.09/_doc/1', { n: 1 }, 'is a cache'],
    [`DELETE /${DAY}/_alias/bikes-city`, '', 'must stay in'],
    ['DELETE /_all/_alias/*', '', 'must stay in'],
    ['PUT /mine/_alias/bikes-city', '', 'is kept for Rackwatch'],
    [`PUT /${DAY}/_alias/bikes-city`, { filter: { term: { station: 'a' } } }, 'is kept for Rackwatch'],
    ['PUT /_index_template/all', { index_patterns: ['*'], priority: 500 }, 'priority below 200'],
    ['PUT /_template/joins', { index_patterns: ['logs-*'], aliases: { 'bikes-city': {} } }, 'is kept for Rackwatch'],
    ['DELETE /_index_template/*', '', "is Rackwatch's own"],
    [`POST /${DAY}/_close`, '', 'must stay open'],
    ['PUT /bikes-city/_mapping', { dynamic: true }, 'changes its mappings'],
    ['PUT /bikes-city/_settings', { max_result_window: 5 }, 'can be raised'],
  ];
  expect(refused.map(([line, body]) => reasonOf(port(line, body)))).toEqual(
    refused.map(([, , reason]) => expect.stringContaining(reason)),
  );
  const allowed = [
    ['POST /_reindex', copyTo(`copy-${DAY}`)],
    ['PUT /trips-taxi', ''],
    ['PUT /bikes-city/_settings', { max_result_window: 50_000 }],
    ['PUT /_index_template/logs', { index_patterns: ['logs-*'], priority: 500 }],
    [
      'PUT /_index_template/all',
      { index_patterns: ['*'], priority: 199, template: { mappings: { _source: { enabled: false } } } },
    ],
    ['POST /bikes-city/_update_by_query', { script: 'ctx._source.bicycles++' }],
  ];
  expect(allowed.map(([line, body]) => port(line, body).status)).toEqual(allowed.map(() => 200));
  await addObservations(store, [seen('a', '2024-09-03T12:00:00Z', 4, 6)]);
  await rebuildSystem(store, store.backend, 'city');
  expect(port('POST /bikes-city/_doc', VALID).status).toBe(201);
  expect(reasonOf(port(`POST /${DAY}/_doc`, { ...VALID, bicycles: -1 }))).toContain('[bicycles]');
  const bicycles = port('GET /bikes-city/_search?sort=timestamp').json.hits.hits.map(({ _source }) => _source.bicycles);
  expect([bicycles, findDamage(store.folder)]).toEqual([[2, 3, 3, 4], []]);
});

it.each([
  ['POST /_reindex?refresh', copyTo('bikes-city-backup'), 'is none of its days'],
  [`DELETE /${DAY}/_alias/bikes-city`, '', 'is not in the alias'],
  [`PUT /${DAY}/_alias/bikes-city`, { filter: { match_none: {} } }, 'is filtered in'],
  [`POST /${DAY}/_close`, '', 'is closed'],
  ['PUT /_index_template/all', { index_patterns: ['*'], priority: 500 }, 'can take the place'],
  [`PUT /${DAY}/_doc/${ID}?refresh`, { ...WHOLE, locks: -1 }, '1 observation with negative locks'],
  [`PUT /${DAY}/_doc/${ID}?refresh`, { ...WHOLE, bicycles: [1, 2] }, 'several values of bicycles'],
  [`PUT /${DAY}/_doc/x?refresh`, { ...WHOLE, station: undefined }, 'no station'],
  [`PUT /${DAY}/_doc/x?refresh`, { ...WHOLE, timestamp: undefined }, 'no timestamp'],
  [`PUT /${DAY}/_doc/x?refresh`, { ...WHOLE, timestamp: '2024-09-03T00:00:00Z' }, 'outside its day'],
  [`PUT /${DAY}/_doc/x?refresh`, { ...WHOLE, station: 'a', timestamp: NOON, hourOfDay: 14 }, 'can count twice'],
  [`POST /${DAY}/_update/a@${NOON}?refresh`, { doc: { weekday: 9 } }, 'a weekday, an hour or a flag'],
])('after %s %j, verify says what is wrong, and its advice mends it', async (line, body, problem) => {
  const { store, port, unguarded } = await city();
  const exported = await reportText(store, 'city', 'observations');
  expect(unguarded(line, body).status).toBeLessThan(300);
  const [found] = findDamage(store.folder);
  expect(found).toContain(problem);
  const [, request, json] = /Mend it with ([A-Z]+ \S+) ?(.*)/.exec(found) ?? [];
  if (request) expect(port(request, json).status).toBe(200);
  else await rebuildSystem(store, store.backend, 'city');
  expect([findDamage(store.folder), await reportText(store, 'city', 'observations')]).toEqual([[], exported]);
});
