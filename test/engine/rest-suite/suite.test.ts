import { beforeAll, expect, it } from 'vitest';
import { describeReal } from '../../support/real-data';
import { loadCases } from './cases';
import { subjectOf } from './out-of-scope';
import { runCase } from './run';

const line = (name, cells, width = 28) => name.padEnd(width) + cells.map((cell) => String(cell).padStart(9)).join('');
const isFailure = ({ outcome }) => outcome !== 'passed' && outcome !== 'skipped';

function groupBy(results, keyOf) {
  return [...new Set(results.map(keyOf))].map((key) => [key, results.filter((each) => keyOf(each) === key)]);
}

function tables(results) {
  const counts = (some) =>
    [({ outcome }) => outcome === 'passed', isFailure, ({ outcome }) => outcome === 'skipped'].map(
      (test) => some.filter(test).length,
    );
  return [
    line('', ['passed', 'failed', 'skipped']),
    ...groupBy(results, ({ folder }) => folder).map(([name, some]) => line(name, counts(some))),
    line('all', counts(results)),
    '\nThe failures, by what was refused:',
    ...groupBy(results.filter(isFailure), subjectOf).map(([name, some]) => line(name ?? '?', [some.length], 68)),
  ].join('\n');
}

const explained = (results) => results.map(({ file, number, reason }) => `${file} ${number}: ${reason}`);

describeReal("Elasticsearch's own REST tests", () => {
  let results;
  beforeAll(() => {
    results = loadCases().map((each) => ({ ...each, ...(each.isSkipped ? { outcome: 'skipped' } : runCase(each)) }));
    process.stdout.write(`${tables(results)}\n`);
  });

  it('pass as listed', () => {
    const passed = results.filter(({ outcome }) => outcome === 'passed');
    const lines = groupBy(passed, ({ file }) => file).map(
      ([file, some]) => `${file} ${some.map(({ number }) => number).join(' ')}\n`,
    );
    return expect(lines.join('')).toMatchFileSnapshot('passing.txt');
  });

  it('fail only by refusing something that is out of scope, never by a wrong answer or a crash', () => {
    expect(explained(results.filter((each) => isFailure(each) && !subjectOf(each)))).toEqual([]);
  });
});
