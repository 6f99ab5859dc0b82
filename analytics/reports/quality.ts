import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { type HourVisitor, readHours, readSpans, selectedSpans } from '../digest/read';
import { appendSpan, lengthOf, longestOf, pairsOf, type Spans, subtract } from '../digest/spans';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport, ratio } from '../report';
import type { Scope } from '../scope';

/** For each station, the hours in which its count of bikes changed. */
async function movingHours(scope: Scope): Promise<Map<string, Spans>[]> {
  const read = async (kind: 'moves' | 'jumps') => {
    const byStation = new Map<string, number[]>();
    const visitor: HourVisitor = (station) => {
      const spans = obtain(byStation, station, () => []);
      return ({ start }) => appendSpan(spans, start, start + HOUR);
    };
    await readHours(scope, kind, visitor);
    return byStation;
  };
  return [await read('moves'), await read('jumps')];
}

/** The time that the scope selects, each station's observed part of it, and the part in which no station was observed. */
async function observedTime(scope: Scope) {
  const range = await scope.observedRange();
  const extent = await scope.store.observations.extent(scope.system.id);
  // The range runs to just past the last observation, and that moment is no gap.
  const selected =
    range && extent ? selectedSpans(scope, { from: range.from, to: Math.min(range.to, extent.last) }) : [];
  const observed = new Map(
    [...(await readSpans(scope, 'observed', selected))].filter(([station]) => scope.includes(station)),
  );
  return { selected, observed, systemGaps: [...observed.values()].reduce(subtract, selected) };
}

export const quality = defineReport({
  summary: "each station's coverage and gaps, and whether it is frozen or has no location",
  parameters: z.object({
    'frozen-hours': wholeBetween(1, 8760)
      .default(48)
      .describe('a station is frozen after this many observed hours with no change (48)'),
  }),
  async run(scope, options) {
    const { selected, observed, systemGaps } = await observedTime(scope);
    const moving = await movingHours(scope);
    const stations = [...scope.stations.keys()]
      .filter((station) => scope.includes(station))
      .map((station) => {
        const spans = observed.get(station) ?? [];
        const gaps = subtract(selected, spans);
        const still = longestOf(moving.reduce((rest, hours) => subtract(rest, hours.get(station) ?? []), spans)) / HOUR;
        const place = scope.place(station);
        return {
          ...scope.identify(station),
          ...place,
          coverage: ratio(lengthOf(spans), lengthOf(selected)),
          gaps: gaps.length / 2,
          longest_gap_minutes: longestOf(gaps) / MINUTE,
          longest_still_hours: still,
          frozen: still >= options['frozen-hours'],
          located: place.lat !== null,
        };
      });
    const facts = {
      coverage: ratio(lengthOf(selected) - lengthOf(systemGaps), lengthOf(selected)),
      gaps: systemGaps.length / 2,
      frozen: stations.filter(({ frozen }) => frozen).length,
      unlocated: stations.filter(({ located }) => !located).length,
    };
    return {
      columns: columnsOf(
        'station',
        'name',
        ['coverage', 6],
        'gaps',
        ['longest_gap_minutes', 2],
        ['longest_still_hours', 2],
        'frozen',
        'located',
        'zone',
        'lat',
        'lon',
      ),
      rows: stations,
      facts,
    };
  },
});

export const gaps = defineReport({
  summary: 'the times when no station was observed',
  parameters: z.object({}),
  async run(scope) {
    const { systemGaps } = await observedTime(scope);
    const rows = pairsOf(systemGaps).map(([start, end]) => ({
      start: scope.iso(start),
      end: scope.iso(end),
      minutes: (end - start) / MINUTE,
    }));
    return { columns: columnsOf('start', 'end', ['minutes', 2]), rows };
  },
});
