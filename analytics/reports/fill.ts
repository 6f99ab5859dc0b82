import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { DAY, HOUR } from '@/lib/time/duration';
import { oneOf, plural } from '@/lib/values';
import { describeFill } from '../fill/insight';
import { type FillOptions, fillTotals, keyText, type Totals } from '../fill/totals';
import { noteUnlocated } from '../notes';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import type { Scope } from '../scope';

const parameters = z.object({
  by: oneOf('hour-of-week', 'hour-of-day', 'hour', 'day', 'week', 'month')
    .default('hour-of-week')
    .describe('hour-of-week, hour-of-day, or along the calendar by hour, day, week or month'),
  weight: oneOf('observations', 'docks')
    .default('observations')
    .describe('observations (the mean of ratios) or docks (the ratio of sums)'),
  bikes: oneOf('all', 'ebikes').default('all').describe('all, or ebikes'),
  split: oneOf('zones', 'none')
    .default('zones')
    .describe('zones (inside and outside), or none for one row over all stations'),
  closed: oneOf('include', 'exclude').default('include').describe('exclude leaves out observations of closed stations'),
  compare: oneOf('none', 'previous').default('none').describe('previous adds the same number of days just before'),
});

const fillOf = ({ part, whole, rated }: Totals) => (rated > 0 ? ratio(part, whole) : null);

/** The totals of as many days just before, under the keys of the buckets that they are compared with. */
async function previousTotals(scope: Scope, options: FillOptions) {
  if (options.by === 'week' || options.by === 'month') throw new UserError(`compare cannot be used by ${options.by}`);
  const range = await scope.closedRange();
  if (!range) return undefined;
  const { timeZone } = scope;
  // An hour short of or past a whole day is a clock change.
  const days = Math.max(1, Math.ceil((range.to - range.from - HOUR) / DAY));
  const moved = (instant: number, by: number) => timeZone.instantAt(timeZone.wallTime(instant) + by * DAY);
  const earlier = { from: moved(range.from, -days), to: moved(range.to, -days) };
  const totals = (await fillTotals(scope, options, earlier)).map((each) =>
    each.key.time === undefined ? each : { ...each, key: { time: moved(each.key.time, days) } },
  );
  return {
    from: scope.iso(earlier.from),
    to: scope.iso(earlier.to),
    byKey: new Map(totals.map((each) => [keyText(each.key) + each.zone, each])),
  };
}

export const fill = defineReport({
  summary: 'fill ratio inside and outside the centre',
  parameters,
  async run(scope, options) {
    const [totals, unlocated] = await Promise.all([
      fillTotals(scope, options, scope.range),
      options.split === 'zones' ? noteUnlocated(scope) : 0,
    ]);
    const previous = options.compare === 'previous' ? await previousTotals(scope, options) : undefined;

    const hasNoDocks = totals.length > 0 && totals.every(({ rated }) => rated === 0);
    if (hasNoDocks)
      scope.notes.push('The source does not count free docks, so there are bike counts but no fill ratio.');
    const closed = totals.reduce((sum, each) => sum + each.closed, 0);
    if (closed > 0)
      scope.note(
        `This includes ${plural(closed, 'observation')} of closed stations, whose counts may be untrue; --closed exclude leaves such out.`,
      );
    if (previous?.byKey.size === 0) scope.notes.push('There are no observations in the previous period.');
    const week =
      options.by === 'hour-of-week' ? totals : await fillTotals(scope, { ...options, by: 'hour-of-week' }, scope.range);

    const rows = totals.map((each) => {
      const before = previous?.byKey.get(keyText(each.key) + each.zone);
      return {
        weekday: each.key.weekday ?? null,
        hour: each.key.hour ?? null,
        time: each.key.time === undefined ? null : scope.iso(each.key.time),
        zone: each.zone,
        fill_ratio: fillOf(each),
        observations: each.rated,
        mean_bicycles: ratio(each.bicycles, each.usable),
        previous_fill_ratio: before ? fillOf(before) : null,
        previous_observations: before?.rated ?? 0,
        previous_mean_bicycles: before ? ratio(before.bicycles, before.usable) : null,
      };
    });
    const keys =
      options.by === 'hour-of-week'
        ? columnsOf('weekday', 'hour')
        : options.by === 'hour-of-day'
          ? columnsOf('hour')
          : columnsOf('time');
    const compared = columnsOf(['previous_fill_ratio', RATIO_DECIMALS], 'previous_observations', [
      'previous_mean_bicycles',
      3,
    ]);
    return {
      columns: [
        ...keys,
        ...columnsOf('zone', ['fill_ratio', RATIO_DECIMALS], 'observations', ['mean_bicycles', 3]),
        ...(options.compare === 'previous' ? compared : []),
      ],
      rows,
      facts: {
        unlocated,
        hasNoDocks,
        closed,
        insight: describeFill(week, {
          stations: [...scope.stations.keys()].filter((id) => scope.sideOf(id) === 'inside').length,
          name: scope.parameters.district ?? scope.parameters.zone,
        }),
        previous: previous && { from: previous.from, to: previous.to },
      },
    };
  },
});
