import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importFiles } from '@/ingest/files/import-files';
import { scratchFolder } from '../support/scratch';
import { openStore } from '../support/store';

export function fileWith(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, Array.isArray(content) ? `${content.join('\n')}\n` : content);
  return path;
}

/** Imports one file into the system `city`, in Oslo's zone unless told otherwise. */
export async function importTrips(lines, { store = openStore(), name = 'trips.csv', ...flags } = {}) {
  const events = [];
  const summary = await importFiles(
    store,
    { system: 'city', paths: [fileWith(name, lines)], timezone: 'Europe/Oslo', ...flags },
    { onEvent: (event) => events.push(event) },
  );
  const notes = events.flatMap(({ note }) => note ?? []).join('\n');
  return { store, summary, notes, columns: events.find(({ columns }) => columns)?.columns };
}

/** Every stored trip in order of time, with its time as UTC text and without what is worked out. */
export async function storedTrips(store) {
  const { hits } = await store.backend.search('trips-city', { size: 10_000, sort: ['timestamp', 'seconds'] });
  return hits.map(({ _source: { timestamp, serial, weekday, hourOfDay, ...trip } }) => ({
    at: new Date(timestamp).toISOString().replace('.000', ''),
    ...trip,
  }));
}

export const HEADER =
  'started_at,ended_at,start_station_id,end_station_id,start_lat,start_lng,end_lat,end_lng,member_casual';

/** Two stations in the centre, 60,10, and two outside it. */
const PLACES = { a: '60,10', b: '60.002,10', x: '60.02,10', y: '60.03,10', '': '60.001,10.001' };

/** A line under `HEADER`. `start` is local; the station '' is a spot in the street, in the centre. */
export function trip(start, minutes, from, to, rider = 'member') {
  const end = new Date(Date.parse(`${start}Z`) + minutes * 60_000).toISOString().slice(0, 19);
  return [`${start}:00`, end, from, to, PLACES[from], PLACES[to], rider].join();
}

/** A week of September 2024. The 2nd is a Monday. */
export const SMALL_CITY = [
  HEADER,
  trip('2024-09-02T00:30', 4, 'x', 'y'),
  trip('2024-09-02T08:05', 10, 'x', 'a'),
  trip('2024-09-02T08:05', 10, 'x', 'a'),
  trip('2024-09-02T08:40', 13, 'x', 'a', 'casual'),
  trip('2024-09-02T08:50', 20, 'y', 'b'),
  trip('2024-09-02T16:10', 12, 'a', 'x'),
  trip('2024-09-02T16:20', 0.5, 'a', 'a'),
  trip('2024-09-03T08:15', 30, 'x', ''),
  trip('2024-09-07T23:50', 600, '', 'y', 'casual'),
];
