import * as z from 'zod';
import { columnsOf, defineReport } from './report';

export const search = defineReport({
  summary: 'stations by name',
  parameters: z.object({ q: z.string() }),
  async run(scope, { q }) {
    return {
      columns: columnsOf('station', 'name'),
      rows: [...scope.stations.keys()].filter((id) => id === q).map((id) => scope.identify(id)),
    };
  },
});
