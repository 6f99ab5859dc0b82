import { blocksOf, readSpans, selectedSpans } from '../digest/read';
import { subtract } from '../digest/spans';
import type { Scope } from '../scope';

/**
 * From the system's first observation in the range to its last, a block at a time: the time that the scope selects,
 * each station's observed part of it, and the part in which no station was observed.
 */
export async function* observedBlocks(scope: Scope) {
  const extent = await scope.extent(scope.range);
  if (!extent) return;
  for (const block of blocksOf(scope, { from: extent.first, to: extent.last })) {
    const selected = selectedSpans(scope, block);
    const observed = new Map(
      [...(await readSpans(scope, 'observed', selected))].filter(([station]) => scope.includes(station)),
    );
    yield { block, selected, observed, systemGaps: [...observed.values()].reduce(subtract, selected) };
  }
}
