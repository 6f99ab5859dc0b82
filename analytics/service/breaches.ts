import { MINUTE } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import { blocksOf, dailySpans, type Range, readSpans, selectedSpans } from '../digest/read';
import { intersect, lengthOf, pairsOf, subtract } from '../digest/spans';
import { type Ended, Joiner, type Outage, type OutageKind } from '../digest/stretches';
import type { Scope } from '../scope';
import { Neighbourhood } from './neighbourhood';
import { parseHours, type Rules } from './rules';

export interface Breach extends Outage {
  /** The part of it that is past the grace time. */
  charged: number;
}

const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];

/** The times of a block in which an outage counts; and those in which it is charged, each with the grace then in force. */
function periodsOf(scope: Scope, range: Range, block: Range, rules: Rules) {
  const daily = (text: string, weekdays: number[]) => {
    const hours = parseHours(text);
    return hours ? dailySpans(scope, block, { ...hours, weekdays }) : [];
  };
  const selected = intersect(selectedSpans(scope, block), [range.from, range.to]);
  const peakDays = rules['peak-days'] === 'all' ? EVERY_DAY : EVERY_DAY.slice(0, 5);
  const peak = intersect(selected, daily(rules['peak-hours'], peakDays));
  return {
    counted: daily(rules.hours, EVERY_DAY),
    charged: [
      { spans: peak, grace: rules['peak-grace'] * MINUTE },
      { spans: subtract(selected, peak), grace: rules.grace * MINUTE },
    ],
  };
}

/** Gives a function that goes through the breaches in a range, a block of time after another. */
export function breachFinder(scope: Scope, range: Range, kinds: readonly OutageKind[], rules: Rules) {
  const { neighbours: least, 'neighbour-radius': radius } = rules;
  // An outage that began before the range has already used its grace.
  const reach = { from: range.from - Math.max(rules.grace, rules['peak-grace']) * MINUTE, to: range.to };
  const neighbourhood = least > 0 || radius > 0 ? new Neighbourhood(scope, reach, least, radius) : undefined;
  const unlocated = [...scope.stations.keys()].filter(
    (id) => scope.includes(id) && neighbourhood?.isLocated(id) === false,
  );
  if (unlocated.length > 0)
    scope.note(`The neighbour rule leaves out ${plural(unlocated.length, 'station')} with no location.`);

  return async function* (): AsyncGenerator<Ended<Breach>> {
    const joiner = new Joiner<Breach>();
    for (const block of blocksOf(scope, reach)) {
      const periods = periodsOf(scope, range, block, rules);
      const withNeighbours = await neighbourhood?.during(block);
      for (const kind of kinds) {
        const out = await readSpans(scope, kind, periods.counted);
        for (const [station, own] of out) {
          if (!scope.includes(station)) continue;
          for (const [start, end] of pairsOf(withNeighbours?.(station, out) ?? own)) {
            const begin = () => ({ station, kind, start, end, charged: 0 });
            const violation = joiner.extend(`${kind} ${station}`, start, end, block, begin);
            for (const { spans, grace } of periods.charged) {
              const late = Math.max(start, violation.start + grace);
              if (late < end) violation.charged += lengthOf(intersect([late, end], spans));
            }
          }
        }
      }
      const { stretches } = joiner.finish(block, block.to === reach.to);
      const breaches = stretches.filter(({ charged }) => charged > 0);
      yield { block, stretches: breaches.map((each) => ({ ...each, start: Math.max(each.start, range.from) })) };
    }
  };
}
