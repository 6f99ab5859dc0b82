import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { neighboursOf } from '@/analytics/forecast/history/neighbours';
import { estimateLost } from '@/analytics/forecast/lost/estimate';
import { meanOf, runQueue, varianceOf } from '@/analytics/forecast/model/queue';
import { failureCosts, share } from '@/analytics/forecast/moves/plan';
import { bandOf } from '@/analytics/forecast/outlook';
import { verdictsOf } from '@/components/forecast/verdicts';
import { Network } from '@/lib/learning/network';
import { seededRandom } from '@/lib/random';
import { metresNorth } from '../../support/store';

const total = (values) => values.reduce((sum, value) => sum + value, 0);

it("a network's gradient is the slope that nudging each parameter gives", () => {
  const random = seededRandom(3);
  const network = new Network([5, 8, 6, 3]);
  const { parameters, input, output, outputSlopes, gradient } = network;
  for (const values of [parameters, input, outputSlopes]) values.set(values.map(() => random() - 0.5));
  const loss = () => network.forward() ?? total(output.map((value, i) => value * outputSlopes[i]));
  const base = loss();
  network.backward();
  for (const [i, slope] of gradient.entries()) {
    parameters[i] += 1e-7;
    expect((loss() - base) / 1e-7).toBeCloseTo(slope, 4);
    parameters[i] -= 1e-7;
  }
});

describe('the queue', () => {
  it('drifts by returns less rentals, and spreads by about their sum, away from the ends', () => {
    const counts = runQueue(500, 1000, [{ rentals: 6, returns: 4 }]);
    expect(total(counts.of)).toBeCloseTo(1, 9);
    expect(meanOf(counts)).toBeCloseTo(498, 6);
    expect(varianceOf(counts, 498)).toBeCloseTo(10, 0);
  });

  it('settles at the geometric distribution of a queue with limited room', () => {
    const { of } = runQueue(1, 2, Array(20).fill({ rentals: 4, returns: 2 }));
    for (const [count, chance] of [4 / 7, 2 / 7, 1 / 7].entries()) expect(of[count]).toBeCloseTo(chance, 6);
  });

  it('fails as many rentals, run backwards, as it cannot serve when run forwards', () => {
    const demands = [3, 1, 4].map((rentals) => ({ rentals, returns: 0 }));
    for (const [bikes, failures] of failureCosts(5, 10, demands, false).of.entries())
      expect(failures).toBeCloseTo(8 - (bikes - meanOf(runQueue(bikes, 10, demands))), 9);
  });

  it('fails no return where bikes may be left beside the rack', () => {
    const costOfFull = (overflow) => failureCosts(4, 4, [{ rentals: 0, returns: 3 }], overflow).of[4];
    expect([costOfFull(false), costOfFull(true)]).toEqual([expect.closeTo(3), 0]);
  });
});

it.each([
  [[0.95, 0.05], 0, 0],
  [[0.1, 0.2, 0.4, 0.2, 0.1], 1, 3],
  [[0.5, 0.2, 0.12, 0.1, 0.08], 0, 2],
  [[0, 0, 1], 2, 2],
])('the band of the chances %j runs from %i to %i', (of, low, high) => {
  expect(bandOf({ lowest: 10, of })).toEqual({ low: 10 + low, high: 10 + high });
});

it("a station's neighbours are the nearest that have a place of their own, and count for less the further they are", () => {
  const places = { a: 0, twin: 0, far: 800, near: -400, beyond: 1600 };
  const stations = Object.entries(places).map(([id, metres]) => ({ id, location: metresNorth(metres) }));
  const neighbours = neighboursOf([...stations, { id: 'nowhere' }]);
  expect(neighbours.get('a')).toEqual([
    { station: 'near', weight: expect.closeTo(0.5) },
    { station: 'far', weight: expect.closeTo(0.2) },
  ]);
  expect(neighbours.has('nowhere')).toBe(false);
});

it('no other sharing of the same bikes fails fewer riders', () => {
  const riders = fc.integer({ min: 0, max: 6 });
  const demands = fc.array(fc.record({ rentals: riders, returns: riders }), { minLength: 1, maxLength: 3 });
  const rack = fc.record({ bikes: fc.nat(4), locks: fc.nat(4), demands });
  fc.assert(
    fc.property(fc.tuple(rack, rack, rack), (racks) => {
      const costs = racks.map(({ bikes, locks, demands }) => failureCosts(bikes, bikes + locks, demands, false));
      const fleet = total(racks.map(({ bikes }) => bikes));
      const [a, b, c] = costs.map(({ of }) => of);
      const best = Math.min(...a.flatMap((x, i) => b.map((y, j) => x + y + (c[fleet - i - j] ?? Infinity))));
      const targets = share(costs, 1e-9);
      expect(total(targets)).toBe(fleet);
      expect(total(targets.map((target, i) => costs[i].of[target]))).toBeCloseTo(best, 6);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('lost demand follows how busy the other stations were in that very hour', () => {
  const days = 20;
  const kinds = Array.from({ length: 24 * days }, (_, hour) => hour % 24);
  const [fine, rainy] = [8, 24 + 8];
  const service = (rate, outIn = []) => {
    const able = Float64Array.from(kinds, (_, hour) => Number(!outIn.includes(hour)));
    const riders = able.map((time, hour) => time * rate * (kinds[hour] === 8 ? 5 : 1) * (hour === rainy ? 0.2 : 1));
    return { riders, able, unable: able.map((time) => 1 - time) };
  };
  const [lost] = estimateLost([service(2, [fine, rainy]), ...Array.from({ length: 30 }, () => service(4))], kinds);
  expect([lost[fine], lost[rainy], total(lost)]).toEqual([10, 2, 12].map((riders) => expect.closeTo(riders, 0)));
});

it('the accuracy page says where a simple rule wins', () => {
  const score = (method, rmse, brier) => ({ horizon_minutes: 1440, method, rmse, brier, dock_brier: null });
  const rules = [score('nothing-changes', 5, 0.2), score('usual', 3.9, 0.11)];
  expect(verdictsOf([{ ours: score('forecast', 4, 0.1), rules }]).slice(1)).toEqual([
    'Looking 24 hours ahead, “the usual for the hour” does as well or better on the number of bikes.',
  ]);
});
