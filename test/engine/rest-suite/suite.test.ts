import { writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { describeReal } from '../../support/real-data';
import { loadCases } from './cases';
import { runCase } from './run';

function table(results) {
  const folders = [...new Set(results.map(({ folder }) => folder))];
  const line = (name, cells) => name.padEnd(28) + cells.map((cell) => String(cell).padStart(9)).join('');
  const counts = (some) =>
    [['passed'], ['refused', 'differs', 'crashed'], ['skipped']].map(
      (kinds) => some.filter(({ outcome }) => kinds.includes(outcome)).length,
    );
  return [
    line('', ['passed', 'failed', 'skipped']),
    ...folders.map((name) => line(name, counts(results.filter(({ folder }) => folder === name)))),
    line('all', counts(results)),
  ].join('\n');
}

/** A line for each file, with the numbers of its cases that had this outcome. */
function listing(results, wanted) {
  const chosen = results.filter(({ outcome }) => outcome === wanted);
  const files = [...new Set(chosen.map(({ file }) => file))];
  return files
    .map(
      (name) =>
        `${name} ${chosen
          .filter(({ file }) => file === name)
          .map(({ number }) => number)
          .join(' ')}\n`,
    )
    .join('');
}

describeReal("Elasticsearch's own REST tests", () => {
  let results;
  beforeAll(() => {
    results = loadCases().map((each) => ({ ...each, ...(each.isSkipped ? { outcome: 'skipped' } : runCase(each)) }));
    process.stdout.write(`${table(results)}\n`);
    const failures = results
      .filter(({ reason }) => reason)
      .map(({ file, number, outcome, reason }) => `${outcome} ${file} ${number}: ${reason}\n`);
    if (process.env.REST_FAILURES) writeFileSync(process.env.REST_FAILURES, failures.join(''));
  });

  it('pass as listed', () => expect(listing(results, 'passed')).toMatchFileSnapshot('passing.txt'));

  it('fail only by a refusal, but for the listed differences', () =>
    expect(listing(results, 'differs')).toMatchFileSnapshot('differing.txt'));

  it('never crash the engine', () => {
    expect(
      results.filter(({ outcome }) => outcome === 'crashed').map(({ file, reason }) => `${file}: ${reason}`),
    ).toEqual([]);
  });
});
