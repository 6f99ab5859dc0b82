import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { differences, ourRacks, textOf } from './racks';
import { REQUESTS } from './requests';

const ANSWERS = readFileSync(new URL('answers.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n');

it('everyday requests get the answers that OpenSearch gave', () => {
  const ours = ourRacks('racks');
  const found = REQUESTS.flatMap((request, i) =>
    [...differences(ours(request), JSON.parse(ANSWERS[i]))]
      .slice(0, 3)
      .map((each) => `${each}\n  for ${textOf(request)}`),
  );
  expect([ANSWERS.length, found]).toEqual([REQUESTS.length, []]);
});
