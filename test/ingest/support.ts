import { onTestFinished } from 'vitest';
import { Catalogue } from '@/ingest/feeds/catalogue';
import { SystemAdder } from '@/ingest/polling/add-system';
import { Poller } from '@/ingest/polling/poller';
import { openStore, rowsOf } from '../support/store';

export const NOON = Date.parse('2024-09-02T10:00:00Z');

/** A system `town` that polls `url`, on a clock that the test moves. */
export function recorder(url, { settings = {}, headers = {}, ...options } = {}) {
  const store = openStore();
  const clock = { now: NOON };
  store.systems.save({ id: 'town', name: 'Town', timezone: 'Europe/Oslo', feed: { url, headers }, ...settings });
  const poller = new Poller(store, { now: () => clock.now, random: () => 0.5, ...options });
  onTestFinished(() => poller.stop());
  return {
    store,
    clock,
    poller,
    poll(minutesLater = 0) {
      clock.now += minutesLater * 60_000;
      return poller.pollNow('town');
    },
    rows: () => rowsOf(store, 'town', 'observations'),
    secondsUntilDue: () => (store.schedules.get('town').dueAt - clock.now) / 1000,
  };
}

export const adderFor = (store, catalogue = 'none.csv', http = {}) =>
  new SystemAdder(store, new Catalogue(store.folder, catalogue), http);
