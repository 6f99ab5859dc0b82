import * as z from 'zod';
import { type Circle, findCircles } from '../centre/circles';
import { morningGains } from '../centre/gains';
import { noteUnlocated } from '../notes';
import { columnsOf, defineReport } from '../report';

const rowOf = ({ centre, radius, bikes, stations }: Circle) => ({ ...centre, radius, bikes_gained: bikes, stations });

export const centre = defineReport({
  summary: 'the circles that gain most bikes on weekday mornings, best first',
  parameters: z.object({}),
  async run(scope) {
    const { gains, weekdays } = await morningGains(scope);
    const rows = findCircles(gains).map(rowOf);
    await noteUnlocated(scope);
    if (gains.length === 0)
      scope.notes.push('No centre can be found: it takes weekday observations both before 07:00 and after 09:00.');
    else if (rows.length === 0) scope.notes.push('There is no clear centre: no area fills on weekday mornings.');
    else if (weekdays < 3) scope.notes.push('This rests on fewer than three mornings, so it may be chance.');
    if (rows.length > 1) scope.notes.push(`${rows.length} areas fill on weekday mornings.`);
    return { columns: columnsOf('lat', 'lon', 'radius', ['bikes_gained', 1], 'stations'), rows };
  },
});
