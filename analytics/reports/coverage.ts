import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { byCalendar, timeKey } from '../queries';
import { columnsOf, defineReport } from '../report';
import { sumGroups } from '../sums/sum-groups';

export const coverage = defineReport({
  summary: 'for each local day, how many of its hours have observations',
  parameters: z.object({}),
  async run(scope) {
    const hours = await sumGroups(scope, { by: { time: byCalendar(scope, 'hour') }, key: timeKey, measures: {} });
    const days = new Map<string, { date: string; hours: number; observations: number }>();
    for (const { key, observations } of hours) {
      const date = scope.iso(key.time).slice(0, 10);
      const day = obtain(days, date, () => ({ date, hours: 0, observations: 0 }));
      day.hours++;
      day.observations += observations;
    }
    return { columns: columnsOf('date', 'hours', 'observations'), rows: [...days.values()] };
  },
});
