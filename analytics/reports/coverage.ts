import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { byCalendar, groups, timeKey } from '../queries';
import { columnsOf, defineReport } from '../report';

export const coverage = defineReport({
  summary: 'for each local day, how many of its hours have observations',
  parameters: z.object({}),
  async run(scope) {
    const bucket = z.object({ key: timeKey, doc_count: z.number() });
    const hours = await groups(scope, { query: scope.query(), by: { time: byCalendar(scope, 'hour') }, bucket });
    const days = new Map<string, { date: string; hours: number; observations: number }>();
    for (const { key, doc_count } of hours) {
      const date = scope.iso(key.time).slice(0, 10);
      const day = obtain(days, date, () => ({ date, hours: 0, observations: 0 }));
      day.hours++;
      day.observations += doc_count;
    }
    return { columns: columnsOf('date', 'hours', 'observations'), rows: [...days.values()] };
  },
});
