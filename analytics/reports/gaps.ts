import * as z from 'zod';
import { MINUTE } from '@/lib/time/duration';
import { appendSpans, pairsOf } from '../digest/spans';
import { noteSparse } from '../notes';
import { columnsOf, defineReport } from '../report';
import { observedBlocks } from '../service/coverage';

export const gaps = defineReport({
  summary: 'the times when no station was observed',
  parameters: z.object({}),
  async run(scope) {
    const all: number[] = [];
    for await (const { systemGaps } of observedBlocks(scope)) appendSpans(all, systemGaps);
    await noteSparse(scope);
    const rows = pairsOf(all).map(([start, end]) => ({
      start: scope.iso(start),
      end: scope.iso(end),
      minutes: (end - start) / MINUTE,
    }));
    return { columns: columnsOf('start', 'end', ['minutes', 2]), rows };
  },
});
