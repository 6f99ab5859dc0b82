import * as z from 'zod';
import { obtain } from '@/lib/arrays';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { type HourVisitor, type Range, readHours } from '../digest/read';
import { appendSpan, type Spans, SpanTally, subtract } from '../digest/spans';
import { noteCrossings, noteSparse } from '../notes';
import { wholeBetween } from '../parameters';
import { columnsOf, defineReport, ratio } from '../report';
import type { Scope } from '../scope';
import { observedBlocks } from '../service/coverage';

/** For each station, the hours in which its count of bikes changed. */
async function movingHours(scope: Scope, block: Range): Promise<Map<string, Spans>[]> {
  const read = async (kind: 'moves' | 'jumps') => {
    const byStation = new Map<string, number[]>();
    const visitor: HourVisitor = (station) => {
      const spans = obtain(byStation, station, () => []);
      return ({ start }) => appendSpan(spans, start, start + HOUR);
    };
    await readHours(scope, kind, visitor, block);
    return byStation;
  };
  return [await read('moves'), await read('jumps')];
}

async function tallyTime(scope: Scope) {
  const system = { selected: new SpanTally(), gaps: new SpanTally() };
  const stations = [...scope.stations.keys()]
    .filter((station) => scope.includes(station))
    .map((station) => ({ station, gaps: new SpanTally(), still: new SpanTally() }));
  for await (const { block, selected, observed, systemGaps } of observedBlocks(scope)) {
    system.selected.add(selected);
    system.gaps.add(systemGaps);
    const moving = await movingHours(scope, block);
    for (const { station, gaps, still } of stations) {
      const spans = observed.get(station) ?? [];
      gaps.add(subtract(selected, spans));
      still.add(moving.reduce((rest, hours) => subtract(rest, hours.get(station) ?? []), spans));
    }
  }
  return { system, stations };
}

export const quality = defineReport({
  summary: "each station's coverage and gaps, and whether it is frozen or has no location",
  parameters: z.object({
    'frozen-hours': wholeBetween(1, 8760)
      .default(48)
      .describe('a station is frozen after this many observed hours with no change (48)'),
  }),
  async run(scope, options) {
    const { system, stations: tallies } = await tallyTime(scope);
    const coverageBut = (gaps: SpanTally) => ratio(system.selected.length - gaps.length, system.selected.length);
    const stations = tallies.map(({ station, gaps, still }) => {
      const place = scope.place(station);
      return {
        ...scope.identify(station),
        ...place,
        coverage: coverageBut(gaps),
        gaps: gaps.count,
        longest_gap_minutes: gaps.longest / MINUTE,
        longest_still_hours: still.longest / HOUR,
        frozen: still.longest / HOUR >= options['frozen-hours'],
        located: place.lat !== null,
      };
    });
    await noteSparse(scope);
    noteCrossings(scope);
    const facts = {
      coverage: coverageBut(system.gaps),
      gaps: system.gaps.count,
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
