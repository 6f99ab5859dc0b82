import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { BY_HOUR_OF_WEEK, byField, USABLE } from '../queries';
import { columnsOf, defineReport } from '../report';
import { sumGroups } from '../sums/sum-groups';

const key = z.object({ weekday: z.number(), hour: z.number(), bicycles: z.number() });

export const typicalWeek = defineReport({
  summary: 'bikes at a station for each hour of the week, with their spread',
  parameters: z.object({}),
  async run(scope) {
    // A count takes few values, so its whole distribution is small, and the percentiles are exact.
    const counts = await sumGroups(scope, {
      filters: [...scope.filters, USABLE],
      by: { ...BY_HOUR_OF_WEEK, bicycles: byField('bicycles') },
      key,
      measures: {},
    });
    const hours = new Map<number, typeof counts>();
    for (const each of counts) obtain(hours, each.key.weekday * 24 + each.key.hour, () => []).push(each);
    const rows = [...hours].map(([position, ascending]) => {
      const observations = ascending.reduce((sum, each) => sum + each.observations, 0);
      const percentile = (share: number) => {
        let seen = 0;
        const reaches = (each: { observations: number }) => {
          seen += each.observations;
          return seen >= share * observations;
        };
        return ascending.find(reaches)?.key.bicycles ?? null;
      };
      return {
        weekday: Math.floor(position / 24),
        hour: position % 24,
        mean_bicycles: ascending.reduce((sum, each) => sum + each.key.bicycles * each.observations, 0) / observations,
        p10_bicycles: percentile(0.1),
        median_bicycles: percentile(0.5),
        p90_bicycles: percentile(0.9),
        observations,
      };
    });
    return {
      columns: columnsOf(
        'weekday',
        'hour',
        ['mean_bicycles', 3],
        'p10_bicycles',
        'median_bicycles',
        'p90_bicycles',
        'observations',
      ),
      rows,
    };
  },
});
