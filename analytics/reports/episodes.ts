import * as z from 'zod';
import { MINUTE } from '@/lib/time/duration';
import { numberBetween } from '@/lib/values';
import { blocksOf, readSpans, selectedSpans } from '../digest/read';
import { pairsOf } from '../digest/spans';
import { byStart, Joiner, type Outage, type OutageKind, rowsInOrder } from '../digest/stretches';
import { noteCrossings, noteCrowded, noteSparse } from '../notes';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';
import { outageKinds } from '../service/rules';

async function* findEpisodes(scope: Scope, kinds: readonly OutageKind[], shortest: number) {
  const range = await scope.observedRange();
  if (!range) return;
  const joiner = new Joiner<Outage>();
  for (const block of blocksOf(scope, range)) {
    for (const kind of kinds) {
      for (const [station, spans] of await readSpans(scope, kind, selectedSpans(scope, block))) {
        if (!scope.includes(station)) continue;
        const key = `${kind} ${station}`;
        for (const [start, end] of pairsOf(spans))
          joiner.extend(key, start, end, block, () => ({ station, kind, start, end }));
      }
    }
    const { stretches } = joiner.finish(block, block.to === range.to);
    yield { block, stretches: stretches.filter(({ start, end }) => end - start >= shortest) };
  }
}

export const episodes = defineReport({
  summary: 'each unbroken stretch of empty or full time',
  parameters: z.object({
    kind: outageKinds,
    'min-minutes': numberBetween('a number of minutes', 0, 1e7).default(0).describe('leave out shorter ones'),
  }),
  async run(scope, options) {
    const rows = await rowsInOrder(
      () => findEpisodes(scope, options.kind, options['min-minutes'] * MINUTE),
      byStart,
      ({ station, kind, start, end }) => {
        const { name } = scope.identify(station);
        return { station, name, kind, start: scope.iso(start), end: scope.iso(end), minutes: (end - start) / MINUTE };
      },
    );
    await noteSparse(scope);
    if (options.kind.some((kind) => kind === 'full')) await noteCrowded(scope);
    noteCrossings(scope);
    return { columns: columnsOf('station', 'name', 'kind', 'start', 'end', ['minutes', 2]), rows, isArrangeable: true };
  },
});
