import { expect } from 'vitest';

/** `actual`, with each number that is within `tolerance` of its counterpart replaced by it. */
function snapped(actual, expected, tolerance) {
  if (typeof actual === 'number' && typeof expected === 'number') {
    return Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected)) ? expected : actual;
  }
  if (Array.isArray(actual)) return actual.map((item, i) => snapped(item, expected?.[i], tolerance));
  if (actual === null || typeof actual !== 'object') return actual;
  return Object.fromEntries(
    Object.entries(actual).map(([key, item]) => [key, snapped(item, expected?.[key], tolerance)]),
  );
}

/** Deep equality that allows for the order in which floats were added up. */
export function expectClose(actual, expected, tolerance = 1e-12) {
  expect(snapped(actual, expected, tolerance)).toEqual(expected);
}

/** Property tests repeat from a fixed seed; set these to search further. */
export const propertyRuns = (numRuns) => ({
  seed: Number(process.env.RACKWATCH_TEST_SEED ?? 1),
  numRuns: numRuns * Number(process.env.RACKWATCH_TEST_EFFORT ?? 1),
});
