import * as z from 'zod';
import { columnsOf, defineReport } from '../report';

const ROWS = 8;
/** No name is this long, and each word costs a search for its misspellings. */
const MAX_LENGTH = 60;

export const search = defineReport({
  summary: 'stations by name, forgiving accents and misspellings',
  parameters: z.object({
    q: z.string().trim().describe("a station's name or id, or the start of each word of its name"),
  }),
  async run(scope, { q }) {
    const { store, system, centre, signal } = scope;
    const stations = store.stations.list(system.id);
    const names = new Map(stations.map(({ id, name }) => [id, name]));
    const query = { text: q.slice(0, MAX_LENGTH), near: centre, size: ROWS };
    const ids = q === '' ? [] : await store.stationSearch.find(system.id, stations, query, signal);
    return {
      columns: columnsOf('station', 'name'),
      rows: ids.map((id) => ({ station: id, name: names.get(id) ?? null })),
    };
  },
});
