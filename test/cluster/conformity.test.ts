import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { request } from '../engine/conformity/grammar';
import { answerOf, BLUEPRINT, BULKS, differences, ourRacks, textOf } from '../engine/conformity/racks';
import { REQUESTS } from '../engine/conformity/requests';
import { propertyRuns } from '../support/compare';
import { CLUSTER, call, uniqueName } from './support';

const index = uniqueName();

async function post(path, body) {
  const headers = { 'content-type': 'application/json' };
  return (await fetch(`${CLUSTER}/${index}/${path}`, { method: 'POST', body, headers })).json();
}

const theirs = async (each) => answerOf(each, await post('_search', textOf(each)), index);

beforeAll(async () => {
  await call('PUT', `/${index}`, BLUEPRINT);
  for (const bulk of BULKS) await post('_bulk?refresh=true', bulk);
});
afterAll(() => call('DELETE', `/${index}`));

it("the answers that the engine's own tests expect are those of OpenSearch", async () => {
  let lines = '';
  for (const each of REQUESTS) {
    const answer = await theirs(each);
    lines += `${JSON.stringify(answer.refused ? { refused: true } : answer)}\n`;
  }
  await expect(lines).toMatchFileSnapshot('../engine/conformity/answers.jsonl');
});

it('random scripts, pipelines, text queries and sorts get the same answer from both, or are refused by both', async () => {
  const [ours, found] = [ourRacks(index), []];
  const requests = fc.sample(request, propertyRuns(300));
  let answered = 0;
  for (const each of requests) {
    const answer = await theirs(each);
    const [first] = differences(ours(each), answer);
    if (first) found.push(`${first}\n  for ${textOf(each)}`);
    if (!answer.refused) answered++;
  }
  expect(found).toEqual([]);
  expect(answered).toBeGreaterThan(requests.length / 2);
});
