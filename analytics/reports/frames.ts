import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { oneOf, parseSpan, typed } from '@/lib/values';
import { wholeBetween } from '../parameters';
import { BY_HOUR_OF_WEEK, BY_STATION, byCalendar, groupPages, MEAN_FILL, meanFill, metric, USABLE } from '../queries';
import { columnsOf, defineReport, RATIO_DECIMALS } from '../report';
import type { Scope } from '../scope';

const parameters = z.object({
  by: oneOf('time', 'hour-of-week').default('time').describe('time, or hour-of-week for the typical week'),
  step: typed('a span from 1m to 1d, such as 20m', (text) => parseSpan(text, MINUTE, DAY))
    .default(HOUR)
    .describe('the length of a frame by time (1h)'),
  weekday: wholeBetween(1, 7).optional().describe('only this day of the week, 1 being Monday'),
});

const OPEN = { bool: { filter: ['installed', 'renting', 'returning'].map((flag) => ({ term: { [flag]: true } })) } };

const bucket = z.object({
  key: z.object({
    station: z.string(),
    time: z.number().optional(),
    weekday: z.number().optional(),
    hour: z.number().optional(),
  }),
  doc_count: z.number(),
  open: z.object({ doc_count: z.number() }),
  usable: z.object({ bicycles: metric, rated: meanFill }),
});

async function* rowsOf(scope: Scope, { by, step, weekday }: z.infer<typeof parameters>) {
  const fixed = {
    date_histogram: { field: 'timestamp', fixed_interval: `${step}ms`, time_zone: scope.system.timezone },
  };
  const pages = groupPages(scope, {
    query: scope.query(weekday === undefined ? [] : [{ term: { weekday } }]),
    by: {
      ...BY_STATION,
      ...(by === 'time' ? { time: step === DAY ? byCalendar(scope, 'day') : fixed } : BY_HOUR_OF_WEEK),
    },
    aggs: {
      open: { filter: OPEN },
      usable: { filter: USABLE, aggs: { bicycles: { avg: { field: 'bicycles' } }, rated: MEAN_FILL } },
    },
    bucket,
  });
  for await (const page of pages) {
    yield page.map(({ key, doc_count, open, usable }) => ({
      station: key.station,
      time: key.time === undefined ? null : scope.iso(key.time),
      weekday: key.weekday ?? null,
      hour: key.hour ?? null,
      fill_ratio: usable.rated.fill,
      mean_bicycles: usable.bicycles,
      open: open.doc_count * 2 > doc_count,
      observations: doc_count,
    }));
  }
}

export const frames = defineReport({
  summary: "each station's fill frame by frame: what the map plays, and a station's history",
  parameters,
  async run(scope, options) {
    if (options.by === 'hour-of-week' && options.step !== HOUR) throw new UserError('step applies only by time');
    const when = options.by === 'time' ? columnsOf('time') : columnsOf('weekday', 'hour');
    return {
      columns: [
        ...columnsOf('station'),
        ...when,
        ...columnsOf(['fill_ratio', RATIO_DECIMALS], ['mean_bicycles', 3], 'open', 'observations'),
      ],
      rows: rowsOf(scope, options),
    };
  },
});
