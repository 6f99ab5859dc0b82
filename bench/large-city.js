import { prepareReports } from '@/analytics/prepare';
import { withStore } from './datasets.js';
import { median, timed, usageOf, withServer } from './measure.js';

const OVERVIEW = ['', '/stations', '/outages?limit=1&sort=-empty_share', '/fill', '/fill?only=inside', '/rings'];

/** The overview's requests, all at once: to a server that has just started, and again. */
export async function overviewWaits(folder) {
  const prepared = await timed(() => withStore(folder, (store) => prepareReports(store, store.systems.get('city'))));
  return withServer(folder, async (url, pid) => {
    const ask = async (path) => {
      const response = await fetch(`${url}/api/systems/city${path}`);
      if (!response.ok) throw new Error(await response.text());
      await response.arrayBuffer();
    };
    const load = () => Promise.all(OVERVIEW.map(ask));
    const cold = (await timed(load)).ms;
    return { preparing: prepared.ms, cold, again: await median(7, load), peak: usageOf(pid).peak };
  });
}
