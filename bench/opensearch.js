import { documentAt } from '@/lib/table';
import { TimeZone } from '@/lib/time/zone';
import { mappingsOf } from '@/store/observations/observation';
import { toTable } from '@/store/observations/observation-table';
import { CITY, withStore } from './datasets.js';
import { timed } from './measure.js';

export async function call(url, method, path, body) {
  const response = await fetch(url + path, {
    method,
    body: typeof body === 'string' ? body : JSON.stringify(body),
    headers: { 'content-type': 'application/json' },
  });
  const json = await response.json();
  if (!response.ok || json.errors) throw new Error(`${path}: ${JSON.stringify(json).slice(0, 500)}`);
  return json;
}

/** Loads a folder's observations into one force-merged index, with the fill ratio precomputed. Only the bulk requests are timed. */
export async function loadOpenSearch(url, index, folder) {
  console.error(`Loading ${index} into OpenSearch`);
  const mappings = mappingsOf({ mappings: { properties: { fill: { type: 'double' } } } });
  await call(url, 'PUT', `/${index}`, {
    mappings,
    settings: { number_of_shards: 1, number_of_replicas: 0, refresh_interval: -1 },
  });
  const bodies = [];
  let rows = 0;
  await withStore(folder, async (store) => {
    for await (const page of store.observations.read('city')) {
      const table = toTable(page, TimeZone.of(CITY.timezone));
      const linesOf = ({ station, timestamp, bicycles, locks }, row) =>
        `{"index":{"_id":"${station}@${timestamp}"}}\n${JSON.stringify({ ...documentAt(table, row), fill: bicycles / (bicycles + locks) })}\n`;
      bodies.push(page.map(linesOf).join(''));
      rows += page.length;
    }
  });
  const sendAll = async () => {
    while (bodies.length > 0) await call(url, 'POST', `/${index}/_bulk?filter_path=errors`, bodies.shift());
  };
  const { ms } = await timed(() => Promise.all([sendAll(), sendAll()]));
  for (const action of ['_refresh', '_forcemerge?max_num_segments=1', '_refresh', '_flush'])
    await call(url, 'POST', `/${index}/${action}`);
  const bytes = (await call(url, 'GET', `/${index}/_stats/store`))._all.primaries.store.size_in_bytes;
  return { rowsPerSecond: (rows / ms) * 1000, bytesPerRow: bytes / rows };
}
