import { importFiles } from '@/ingest/files/import-files';
import { scratchFile } from './scratch';
import { openStore } from './store';

const NAMES = ['Alder Plaza', 'Birch Hall', 'Cedar Gate', 'Damson Quay', 'Elm Cross', 'Fir Hill'];

/** Invented rows of six stations in Oslo, every ten minutes from 08:00 local time, in which bikes come and go. */
export function inventedRows(polls = 40) {
  let seed = 7;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const stations = NAMES.map((name, i) => ({
    id: String(101 + i * 7),
    name,
    lat: 59.9012 + i / 250,
    lon: 10.7123 + i / 125,
    capacity: 14 + i * 3,
    plain: 2 + i,
    ebikes: i % 3,
  }));
  return Array.from({ length: polls }).flatMap((_, poll) =>
    stations.map((station) => {
      const kind = random() < 0.4 ? 'ebikes' : 'plain';
      const change = Math.round(random() * 4 - 2);
      if (station[kind] + change >= 0 && station.plain + station.ebikes + change <= station.capacity)
        station[kind] += change;
      const instant = Date.UTC(2024, 8, 13, 6) + poll * 600_000;
      const [date, clock] = new Date(instant + 7_200_000).toISOString().slice(0, 16).split('T');
      const bikes = station.plain + station.ebikes;
      return { ...station, bikes, docks: station.capacity - bikes, instant, date, clock, time: `${date} ${clock}` };
    }),
  );
}

export const csvOf = (header, rows, cells, separator = ',') =>
  [...(header ? [header] : []), ...rows.map((row, i) => cells(row, i).join(separator))].join('\n');

/** Reads a file as an import does, without storing it. Gives its rows in order of time and station, and what was said. */
export async function readAsImport(content, { name = 'data.csv', store = openStore(), ...options } = {}) {
  const [rows, notes] = [[], []];
  const summary = await importFiles(
    store,
    { system: 'city', timezone: 'Europe/Oslo', dryRun: true, paths: [scratchFile(name, content)], ...options },
    {
      onEvent: ({ note }) => note && notes.push(note),
      onBatch({ rowCount, columns, faults }) {
        const present = Object.entries(columns).filter(([, column]) => column);
        for (let row = 0; row < rowCount; row++) {
          if (!faults.has(row))
            rows.push(Object.fromEntries(present.map(([field, { values, codes }]) => [field, values[codes[row]]])));
        }
      },
    },
  );
  rows.sort((a, b) => a.timestamp - b.timestamp || a.station.localeCompare(b.station));
  return { rows, summary, notes: notes.join('\n') };
}
