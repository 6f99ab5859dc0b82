import { expect, it } from 'vitest';
import { RecentReplies } from '@/server/recent-replies';
import { addObservations, CENTRE, cityWith, openStore, seen } from '../support/store';

it('a reply is given again until this process or another writes anything', async () => {
  const store = await cityWith([seen('a', '2024-09-02T08:00Z', 1, 9)]);
  const [recent, other] = [new RecentReplies(store), openStore(store.folder)];
  let made = 0;
  const ask = (question = 'fill') => recent.value(question, async () => ++made);
  expect([await ask(), await ask(), await ask('rings'), await ask()]).toEqual([1, 1, 2, 1]);
  await addObservations(other, [seen('a', '2024-09-02T08:00Z', 2, 8)]);
  expect([await ask(), await ask()]).toEqual([3, 3]);
  store.zones.save('city', { name: 'Quay', area: { centre: CENTRE, radius: 100 } });
  expect([await ask(), await ask()]).toEqual([4, 4]);
});

it('a reply is not kept if it failed, was left unread, or was made across a write', async () => {
  const store = await cityWith([seen('a', '2024-09-02T08:00Z', 1, 9)]);
  const recent = new RecentReplies(store);
  const fresh = (question) => recent.value(question, async () => 'fresh');
  async function* failing() {
    yield '"half';
    throw new Error('the disk is on fire');
  }
  const failed = await recent.body('failed', async () => failing());
  await failed.next();
  await expect(failed.next()).rejects.toThrow('on fire');
  for await (const _ of await recent.body('dropped', async () => failing())) break;
  expect([await fresh('failed'), await fresh('dropped')]).toEqual(['fresh', 'fresh']);
  await recent.value('raced', async () =>
    addObservations(store, [seen('a', '2024-09-02T08:00Z', 2, 8)]).then(() => 'old'),
  );
  expect(await fresh('raced')).toBe('fresh');
});
