import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { oneOf, parseSpan, typed } from '@/lib/values';
import { open } from '../definitions';
import { wholeBetween } from '../parameters';
import { BY_HOUR_OF_WEEK, BY_STATION, byCalendar, GROUPS_PER_PAGE } from '../queries';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import type { Scope } from '../scope';
import { fillMeasures } from '../sums/measures';
import { type Group, sumGroups, sumGroupsInTime } from '../sums/sum-groups';

const parameters = z.object({
  by: oneOf('time', 'hour-of-week').default('time').describe('time, or hour-of-week for the typical week'),
  step: typed('a span from 1m to 1d, such as 20m', (text) => parseSpan(text, MINUTE, DAY))
    .default(HOUR)
    .describe('the length of a frame by time (1h)'),
  weekday: wholeBetween(1, 7).optional().describe('only this day of the week, 1 being Monday'),
});

const measures = { open: { where: [open.clause] }, ...fillMeasures() };

const key = z.object({
  station: z.string(),
  time: z.number().optional(),
  weekday: z.number().optional(),
  hour: z.number().optional(),
});

type Frames = Group<z.infer<typeof key>, keyof typeof measures>[];

/** Clauses that share all stations out in order, as many to each as fill a page. */
function slicesOf(scope: Scope, framesEach: number) {
  const size = Math.max(1, Math.floor((GROUPS_PER_PAGE - 1) / framesEach));
  const ids = scope.parameters.station === undefined ? [...scope.stations.keys()] : [];
  const starts = ids.filter((_, i) => i > 0 && i % size === 0);
  const slices = [undefined, ...starts].map((gte, i) => ({ range: { station: { gte, lt: starts[i] } } }));
  return { isOneEach: size === 1, slices: starts.length === 0 ? [{ match_all: {} }] : slices };
}

async function* framesOf(scope: Scope, { by, step, weekday }: z.infer<typeof parameters>): AsyncGenerator<Frames> {
  const range = await scope.observedRange();
  if (!range) return;
  const filters = [...scope.filters, ...(weekday === undefined ? [] : [{ term: { weekday } }])];
  if (by === 'hour-of-week') {
    const { slices } = slicesOf(scope, weekday === undefined ? 7 * 24 : 24);
    yield await sumGroups(scope, { filters, by: { ...BY_STATION, ...BY_HOUR_OF_WEEK }, key, measures, slices });
    return;
  }
  const fixed = {
    date_histogram: { field: 'timestamp', fixed_interval: `${step}ms`, time_zone: scope.system.timezone },
  };
  const grouping = { by: { ...BY_STATION, time: step === DAY ? byCalendar(scope, 'day') : fixed }, key, measures };
  const { isOneEach, slices } = slicesOf(scope, Math.ceil((range.to - range.from) / step) + 1);
  for (const slice of slices) {
    const sliced = { ...grouping, filters: [...filters, slice] };
    if (isOneEach) yield* sumGroupsInTime(scope, sliced);
    else yield await sumGroups(scope, sliced);
  }
}

async function* rowsOf(scope: Scope, options: z.infer<typeof parameters>) {
  for await (const frames of framesOf(scope, options)) {
    for (let start = 0; start < frames.length; start += GROUPS_PER_PAGE) {
      yield frames.slice(start, start + GROUPS_PER_PAGE).map(({ key, ...sums }) => ({
        station: key.station,
        time: key.time === undefined ? null : scope.iso(key.time),
        weekday: key.weekday ?? null,
        hour: key.hour ?? null,
        fill_ratio: ratio(sums.fills, sums.rated),
        mean_bicycles: ratio(sums.bicycles, sums.usable),
        open: sums.open * 2 > sums.observations,
        observations: sums.observations,
      }));
    }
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
