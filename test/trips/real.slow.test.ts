import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { describeReal, expectedRows, realPath } from '../support/real-data';
import { cityWith, openStore, report, rowsOf, seen } from '../support/store';

describeReal("operators' own files of trips", () => {
  const LISTED = /^(pittsburgh|helsinki|madrid)/;
  const FILES = 9;

  test.each(Array.from({ length: FILES }, (_, i) => i))('file %i has the figures worked out apart', async (i) => {
    const all = expectedRows('trips.csv');
    const expected = all[i];
    const timezone = /\((\w+\/\w+)\)/.exec(expected.time_zone)?.[1];
    const list = realPath('trips', expected.file.replace(/\/.*/, '/stations.csv'));
    const request = {
      system: 'city',
      paths: [realPath('trips', expected.file)],
      stations: LISTED.test(expected.file) ? [list] : [],
      timezone,
    };
    const store = openStore();
    const summary = await importFiles(store, request);
    const count = Number(expected.rows);
    expect([all.length, summary.stored, summary.rejected]).toEqual([FILES, count, 0]);

    const [busiest] = await rowsOf(store, 'city', 'trips', { sort: '-departures' });
    expect(expected.busiest_start_station_id.split('|')).toContain(busiest.station);
    expect(busiest.departures).toBe(Number(expected.busiest_count));
    expect(busiest.lat !== null).toBe(!expected.file.startsWith('london'));

    const { hits } = await store.backend.search('trips-city', { size: count, sort: ['seconds'] });
    const median = (hits[(count - 1) >> 1]._source.seconds + hits[count >> 1]._source.seconds) / 2;
    expect(Math.abs(median - expected.median_duration_s)).toBeLessThanOrEqual(0.5);
    const clock = new Intl.DateTimeFormat('sv-SE', {
      timeZone: timezone ?? 'UTC',
      dateStyle: 'short',
      timeStyle: 'medium',
    });
    expect([summary.first, summary.last].map((instant) => clock.format(instant).replace(' ', 'T'))).toEqual(
      [expected.first_start, expected.last_start].map((text) => text.slice(0, 19)),
    );
    expect(await importFiles(store, request)).toMatchObject({ stored: 0, repeated: count });
  });
});

describeReal('estimated_trips beside the true trips', () => {
  test('Oslo, a day of polls twenty minutes apart', async () => {
    const path = (name) => realPath('trips/oslo-with-status', `oslo-${name}.gz`);
    const store = openStore();
    await importFiles(store, { system: 'city', paths: [path('trips-2022-12.csv')] });
    await importFiles(store, {
      system: 'city',
      paths: [path('station-status-2022-12-01.jsonl')],
      stations: [path('station-information.csv')],
    });
    const { facts } = await report(store, 'city', 'vans');
    expect(facts.recorded_trips).toBe(927);
    expect(Math.abs(facts.estimated_trips / 927 - 1)).toBeLessThan(0.1);
    expect(facts.stationError).toBeLessThan(0.25);
  });

  /** A week of Chicago as polls `minutes` apart would have seen it, from the rows in which a count changed. */
  function chicagoWeek(minutes) {
    const text = gunzipSync(readFileSync(realPath('history/chicago-2013-one-minute/changes.csv.gz'))).toString();
    const [first, end] = [Date.parse('2013-10-03T00:00:30Z'), Date.parse('2013-10-10T00:00Z')];
    const states = new Map();
    const observations = [];
    let poll = first;
    for (const line of text.split('\n').slice(1)) {
      const [time, station, bicycles, locks, renting] = line.split(',');
      for (; poll < Date.parse(time) && poll < end; poll += minutes * 60_000)
        for (const [id, state] of states) observations.push(seen(id, poll, ...state));
      if (poll >= end) break;
      states.set(station, [Number(bicycles), Math.max(0, locks), { renting: renting === '1' }]);
    }
    return observations;
  }

  // The benchmark has the whole month, at every interval.
  test.each([5, 20])('Chicago, six quiet days, at polls %i minutes apart', async (minutes) => {
    const [from, to] = ['2013-10-03', '2013-10-08'];
    const truth = new Map();
    for (const { date, station, departures } of expectedRows('chicago-departures.csv'))
      if (date >= from && date <= to) truth.set(station, (truth.get(station) ?? 0) + Number(departures));
    const store = await cityWith(chicagoWeek(minutes), { timezone: 'America/Chicago' });
    const rows = await rowsOf(store, 'city', 'flows', { from, to });
    const sum = (of) => rows.reduce((total, row) => total + of(row, truth.get(row.station) ?? 0), 0);
    const trips = sum((_, real) => real);
    expect(Math.abs(sum((row) => row.estimated_trips) / trips - 1)).toBeLessThan(0.15);
    expect(sum((row, real) => Math.abs(row.estimated_trips - real)) / trips).toBeLessThan(0.25);
  });
});
