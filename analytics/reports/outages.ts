import * as z from 'zod';
import { MINUTE } from '@/lib/time/duration';
import { numberBetween, oneOf } from '@/lib/values';
import type { SpanKind } from '../digest/digest';
import { inStationOrder, readSpans, selectedSpans } from '../digest/read';
import { lengthOf, longestOf, pairsOf } from '../digest/spans';
import { columnsOf, defineReport, RATIO_DECIMALS, ratio } from '../report';
import type { Scope } from '../scope';

async function spansIn(scope: Scope, kind: SpanKind) {
  const range = await scope.observedRange();
  const all = await readSpans(scope, kind, range ? selectedSpans(scope, range) : []);
  return new Map([...all].filter(([station, spans]) => spans.length > 0 && scope.includes(station)));
}

export const outages = defineReport({
  summary: 'observed, empty and full minutes for each station',
  parameters: z.object({}),
  async run(scope) {
    const [observed, empty, full] = [
      await spansIn(scope, 'observed'),
      await spansIn(scope, 'empty'),
      await spansIn(scope, 'full'),
    ];
    const rows = inStationOrder(observed).map(([station, spans]) => {
      const [emptySpans = [], fullSpans = []] = [empty.get(station), full.get(station)];
      return {
        ...scope.identify(station),
        observed_minutes: lengthOf(spans) / MINUTE,
        empty_minutes: lengthOf(emptySpans) / MINUTE,
        full_minutes: lengthOf(fullSpans) / MINUTE,
        empty_share: ratio(lengthOf(emptySpans), lengthOf(spans)),
        full_share: ratio(lengthOf(fullSpans), lengthOf(spans)),
        episodes: (emptySpans.length + fullSpans.length) / 2,
        longest_minutes: Math.max(longestOf(emptySpans), longestOf(fullSpans)) / MINUTE,
        ...scope.place(station),
      };
    });
    const total = (name: 'observed_minutes' | 'empty_minutes' | 'full_minutes') =>
      rows.reduce((sum, row) => sum + row[name], 0);
    return {
      columns: columnsOf(
        'station',
        'name',
        ['observed_minutes', 2],
        ['empty_minutes', 2],
        ['full_minutes', 2],
        ['empty_share', RATIO_DECIMALS],
        ['full_share', RATIO_DECIMALS],
        'episodes',
        ['longest_minutes', 2],
        'zone',
        'lat',
        'lon',
      ),
      rows,
      facts: {
        emptyShare: ratio(total('empty_minutes'), total('observed_minutes')),
        fullShare: ratio(total('full_minutes'), total('observed_minutes')),
      },
    };
  },
});

export const outageKinds = oneOf('both', 'empty', 'full')
  .default('both')
  .transform((kind) => (kind === 'both' ? (['empty', 'full'] as const) : [kind]))
  .describe('empty, full or both');

export const episodes = defineReport({
  summary: 'each unbroken stretch of empty or full time',
  parameters: z.object({
    kind: outageKinds,
    'min-minutes': numberBetween('a number of minutes', 0, 1e7).default(0).describe('leave out shorter ones'),
  }),
  async run(scope, options) {
    const found = [];
    for (const kind of options.kind) {
      for (const [station, spans] of inStationOrder(await spansIn(scope, kind))) {
        for (const [start, end] of pairsOf(spans))
          if (end - start >= options['min-minutes'] * MINUTE) found.push({ station, kind, start, end });
      }
    }
    found.sort((a, b) => a.start - b.start);
    return {
      columns: columnsOf('station', 'name', 'kind', 'start', 'end', ['minutes', 2]),
      rows: found.map(({ station, kind, start, end }) => {
        const { name } = scope.identify(station);
        return { station, name, kind, start: scope.iso(start), end: scope.iso(end), minutes: (end - start) / MINUTE };
      }),
    };
  },
});
