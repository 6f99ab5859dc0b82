import { describe, expect, it, vi } from 'vitest';
import { applySettings, changeSettings } from '@/ingest/common/settings';
import { rebuildSystem } from '@/store/upkeep/reindex/rebuild';
import { addObservations, metresNorth, report, rowsOf, seen } from './store';

const HOUR = 3_600_000;

/** A station's bikes in a rack of ten, each hour from `start`. */
const hourly = (station, start, counts, more) =>
  counts.map((bikes, n) => seen(station, Date.parse(start) + n * HOUR, bikes, 10 - bikes, more));
const times = (count, value) => Array.from({ length: count }, () => value);

/** What reports must say of awkward histories, whichever backend `open` gives a store on. */
export function itGivesRightFigures(open) {
  async function city(...imports) {
    const store = open();
    for (const observations of imports) await addObservations(store, observations, { timezone: 'UTC' });
    const ask = (name, parameters) => report(store, 'city', name, parameters);
    return { store, ask, rows: (name, parameters) => rowsOf(store, 'city', name, parameters) };
  }

  describe('a station with a history', () => {
    const old = hourly('a', '2024-09-02T08:00Z', [0, 0], { name: 'Old Square', capacity: 10 });
    const moved = hourly('a', '2024-09-03T08:00Z', [10, 10], { name: 'New Park', location: metresNorth(4000) });

    it('is what it was in the range, whichever period came last', async () => {
      const { rows, ask, store } = await city(moved, old);
      expect(await rows('stations', { to: '2024-09-03T07:00' })).toMatchObject([
        { name: 'Old Square', zone: 'inside', capacity: 10 },
      ]);
      expect(await rows('stations')).toMatchObject([{ name: 'New Park', zone: 'outside', capacity: 10 }]);
      expect(await rows('outages', { from: '2024-09-03', only: 'outside' })).toMatchObject([
        { name: 'New Park', observed_minutes: 60, full_minutes: 60 },
      ]);
      expect(await ask('stations', { only: 'inside' })).toMatchObject({
        rows: [],
        notes: [expect.stringContaining("1 station crossed the zone's edge")],
      });
      expect(store.stations.list('city')).toMatchObject([{ name: 'New Park' }]);
    });

    it('may go away and come back within a day', async () => {
      const { rows } = await city([...old, seen('a', '2024-09-02T08:30Z', 1, 1, { name: 'Fair', capacity: 10 })]);
      const nameAt = async (to) => (await rows('stations', { to }))[0].name;
      expect([await nameAt('2024-09-02T08:20'), await nameAt('2024-09-02T08:40'), await nameAt()]).toEqual([
        'Old Square',
        'Fair',
        'Old Square',
      ]);
    });

    it('is a neighbour only while it exists, and from where it then stood', async () => {
      const out = (station, metres) =>
        hourly(station, '2024-09-03T08:00Z', times(5, 0), { location: metresNorth(metres) });
      const near = { location: metresNorth(10) };
      const { ask, rows } = await city([
        ...hourly('retired', '2024-09-01T10:00Z', [5, 5], near),
        ...hourly('removed', '2024-09-03T08:00Z', times(5, 5), { ...near, installed: false }),
        ...hourly('comes', '2024-09-03T08:00Z', times(3, 5), { location: metresNorth(5000) }),
        ...hourly('comes', '2024-09-03T11:00Z', times(2, 5), near),
        ...out('a', 0),
        ...out('b', -200),
      ]);
      for (const range of [{}, { from: '2024-09-03' }]) {
        expect((await ask('service-level', range)).rows).toMatchObject([
          { station: 'a', breach_minutes: 120 },
          { station: 'b', breach_minutes: 180 },
        ]);
      }
      expect((await rows('neighbours', { station: 'a' })).map(({ station }) => station)).not.toContain('retired');
    });
  });

  describe('what is not known', () => {
    it('gives no full share, and does not dilute that of the system', async () => {
      const { ask } = await city([
        ...hourly('a', '2024-09-02T08:00Z', [10, 10]),
        ...hourly('b', '2024-09-02T08:00Z', [3, 3], { locks: undefined }),
      ]);
      expect(await ask('outages')).toMatchObject({
        rows: [{ full_share: 1 }, { full_minutes: null, full_share: null, empty_share: 0 }],
        facts: { fullShare: 1 },
      });
      expect((await ask('stations')).facts.docksKnown).toBe(1);
    });

    it('is not so at a station with no docks, which is never full', async () => {
      const { ask } = await city([
        ...hourly('a', '2024-09-02T08:00Z', [10, 10]),
        ...hourly('b', '2024-09-02T08:00Z', [0, 3], { locks: undefined, capacity: 0 }),
      ]);
      expect(await ask('outages')).toMatchObject({
        rows: [{ full_share: 1 }, { full_minutes: 0, full_share: 0, empty_minutes: 60 }],
        facts: { fullShare: 1 },
        notes: [],
      });
    });

    it('is no departure while a station is closed', async () => {
      const { ask, rows } = await city([
        seen('a', '2024-09-02T08:00Z', 5, 5),
        ...hourly('a', '2024-09-02T09:00Z', [0, 0], { renting: false }),
        ...hourly('a', '2024-09-02T11:00Z', [5, 4]),
      ]);
      expect(await rows('flows')).toMatchObject([{ departures: 1, arrivals: 0 }]);
      const day = { by: 'day', split: 'none' };
      expect((await ask('fill', day)).notes).toEqual([expect.stringContaining('2 observations of closed stations')]);
      expect((await rows('fill', { ...day, closed: 'exclude' }))[0].fill_ratio).toBeCloseTo(1.4 / 3, 9);
    });

    it('hides no van that comes while a station is closed, and makes no station seem frozen', async () => {
      const { rows } = await city([
        ...hourly('a', '2024-09-02T08:00Z', [1, 1, 10, 10], { renting: false }),
        ...hourly('b', '2024-09-02T08:00Z', [0, 0, 5, 5], { renting: false }),
      ]);
      expect((await rows('flows')).map(({ arrivals, rebalanced_in }) => [arrivals, rebalanced_in])).toEqual([
        [0, 9],
        [0, 0],
      ]);
      expect((await rows('quality')).map(({ longest_still_hours }) => longest_still_hours)).toEqual([2, 2]);
    });

    it('is no gap before the first observation of a range', async () => {
      const { rows } = await city([
        seen('a', '2024-09-01T10:00Z', 1, 1),
        ...hourly('a', '2024-09-03T08:00Z', times(5, 1)),
      ]);
      expect(await rows('quality', { from: '2024-09-03' })).toMatchObject([{ coverage: 1, gaps: 0 }]);
    });

    it('is said to be unobserved where history is too sparse for the gap limit', async () => {
      const { store, ask, rows } = await city(
        times(6, 0).map((_, n) => seen('a', Date.parse('2024-09-02T20:00Z') + n * 2 * HOUR, 0, 9)),
      );
      for (const name of ['outages', 'episodes', 'service-level', 'quality', 'gaps'])
        expect((await ask(name)).notes, name).toEqual([expect.stringMatching(/^5 of 5 intervals .* 90m.*--gap-limit/)]);
      await applySettings(store, store.systems.get('city'), { gapLimit: 3 * HOUR });
      expect([await rows('outages'), (await ask('outages')).notes]).toMatchObject([[{ empty_minutes: 600 }], []]);
    });
  });

  it('a system that takes returns beside its racks can say so, and is then never full', async () => {
    const { store, ask, rows } = await city(hourly('a', '2024-09-02T08:00Z', [10, 12, 16], { locks: 0, capacity: 10 }));
    expect(await ask('outages')).toMatchObject({
      rows: [{ full_minutes: 120 }],
      notes: [expect.stringContaining('--overflow')],
    });
    await changeSettings(store, 'city', { overflow: 'yes' });
    expect(await ask('outages')).toMatchObject({ rows: [{ full_minutes: 0, full_share: 0 }], notes: [] });
    expect(await rows('availability', { hour: 8 })).toMatchObject([{ dock_chance: 1 }]);
    expect(await rows('service-level', { preset: 'bay-area' })).toEqual([]);
    expect(await rows('stations')).toMatchObject([{ state: 'open' }]);
  });

  it('a station that is closed one way is empty or full the other way, in its state as in its time', async () => {
    const { rows } = await city([
      ...hourly('a', '2024-09-02T08:00Z', [0, 0], { returning: false }),
      ...hourly('b', '2024-09-02T08:00Z', [0, 0], { renting: false }),
    ]);
    expect(await rows('stations')).toMatchObject([{ state: 'empty' }, { state: 'closed' }]);
    expect(await rows('outages')).toMatchObject([{ empty_minutes: 60 }, { empty_minutes: 0 }]);
  });

  it('a district, with its holes and islands, is the inside of every report', async () => {
    const { store, rows } = await city(
      [0, 1000, 2000, 5000].map((metres, n) =>
        seen(`s${n}`, '2024-09-02T08:00Z', n, 10 - n, { location: metresNorth(metres) }),
      ),
    );
    const ring = (south, north, width) =>
      [
        [south, -width],
        [south, width],
        [north, width],
        [north, -width],
        [south, -width],
      ].map(([metres, east]) => ({ lat: metresNorth(metres).lat, lon: 10 + east }));
    const polygons = [[ring(-100, 1500, 0.02), ring(900, 1100, 0.01)], [ring(4900, 5100, 0.01)]];
    store.districts.replace('city', [{ name: 'Isles', population: null, polygons }]);
    const inside = { district: 'Isles', only: 'inside' };
    for (const name of ['stations', 'observations'])
      expect((await rows(name, inside)).map(({ station }) => station)).toEqual(['s0', 's3']);
    expect((await rows('fill', { district: 'Isles' })).map(({ zone, observations }) => [zone, observations])).toEqual([
      ['inside', 2],
      ['outside', 2],
    ]);
  });

  it('a gap limit that changes while days are being digested leaves no wrong digest', async () => {
    const { store, rows } = await city(
      times(30, 0).map((_, n) => seen('a', Date.parse('2024-09-02') + n * 2 * HOUR, 0, 9)),
    );
    const { digests } = store.cache;
    const labels = digests.labels.bind(digests);
    vi.spyOn(digests, 'labels').mockImplementationOnce((...given) => {
      store.systems.save({ id: 'city', name: 'City', timezone: 'UTC', gapLimit: 3 * HOUR });
      return labels(...given);
    });
    expect(await rows('outages')).toEqual([]);
    expect(await rows('outages')).toMatchObject([{ empty_minutes: 58 * 60 }]);
  });

  it.each([
    [{ weekday: { type: 'keyword' } }, '"weekday" is keyword'],
    [{ station: { type: 'integer' } }, '"station" is integer'],
    [{ locks: { null_value: 0 } }, '"locks" has "null_value"'],
    [{ bicycles: { doc_values: false } }, '"bicycles" has no doc_values'],
  ])('reindex refuses the mapping %j', async (properties, fault) => {
    const store = open();
    store.systems.save({ id: 'city', name: 'City', timezone: 'UTC' });
    await expect(rebuildSystem(store, store.backend, 'city', { mappings: { properties } })).rejects.toThrow(fault);
    expect(store.systems.get('city').mappings).toBeNull();
  });

  describe('another time zone', () => {
    const evening = hourly('a', '2024-09-02T22:00Z', [0, 0, 5], { name: 'A' });
    const hoursOf = async (rows) => (await rows('fill', { split: 'none' })).map(({ weekday, hour }) => [weekday, hour]);

    it('gives right instants their local hours', async () => {
      const { store, rows } = await city(evening);
      await rows('outages');
      await expect(changeSettings(store, 'city', { timezone: 'Europe/Oslo' })).rejects.toThrow('can rebuild');
      await changeSettings(store, 'city', { timezone: 'Europe/Oslo', rebuild: 'keep-instants' });
      expect(await hoursOf(rows)).toEqual([
        [2, 0],
        [2, 1],
        [2, 2],
      ]);
      expect(await rows('episodes')).toMatchObject([{ start: '2024-09-03T00:00:00+02:00', minutes: 120 }]);
    });

    it('moves local times that were read in the wrong zone, across days if need be', async () => {
      const { store, rows } = await city(evening);
      await rows('outages');
      await changeSettings(store, 'city', { timezone: 'America/Chicago', rebuild: 'keep-clock' });
      expect(await hoursOf(rows)).toEqual([
        [1, 22],
        [1, 23],
        [2, 0],
      ]);
      expect(await rows('episodes')).toMatchObject([{ name: 'A', start: '2024-09-02T22:00:00-05:00', minutes: 120 }]);
      expect((await store.observations.days('city')).map(({ documents }) => documents)).toEqual([3]);
    });
  });
}
