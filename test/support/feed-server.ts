import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A feed on loopback. A route is JSON, text, or a function that answers the request itself. */
export async function startFeedServer(routes = {}, { closeWith = onTestFinished } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    const path = request.url.split('?')[0];
    requests.push({ path, headers: request.headers });
    const route = routes[path];
    if (typeof route === 'function') return route(request, response);
    response.statusCode = route === undefined ? 404 : 200;
    response.end(typeof route === 'string' ? route : JSON.stringify(route));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  closeWith(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address();
  return {
    port,
    base: `http://127.0.0.1:${port}`,
    routes,
    requests,
    count: (path) => requests.filter((each) => each.path === path).length,
  };
}

export const discovery = (base, names) => ({
  data: { en: { feeds: names.map((name) => ({ name, url: `${base}/${name}` })) } },
});

export const status = (stations, more = {}) => ({ ttl: 0, data: { stations }, ...more });

export const rack = (station_id, num_bikes_available = 3, num_docks_available = 7, more = {}) => ({
  station_id,
  num_bikes_available,
  num_docks_available,
  ...more,
});

export const STATION_LIST = [
  { station_id: 'a', name: 'Alder Square', lat: 59.911, lon: 10.743, capacity: 10 },
  { station_id: 'b', name: 'Birch Street', lat: 59.92, lon: 10.743, capacity: 10 },
];

/** A GBFS system with the stations a and b. Its discovery file is at `url`. */
export async function startGbfs(routes = {}, options = {}) {
  const feed = await startFeedServer({}, options);
  Object.assign(feed.routes, {
    '/gbfs.json': discovery(feed.base, [
      'gbfs',
      'system_information',
      'station_information',
      'station_status',
      'system_alerts',
    ]),
    '/system_information': {
      data: { system_id: 'town', name: 'Town Bikes', timezone: 'Europe/Oslo', license_id: 'CC0-1.0' },
    },
    '/station_information': { data: { stations: STATION_LIST } },
    '/station_status': status([rack('a'), rack('b')]),
    ...routes,
  });
  return { ...feed, url: `${feed.base}/gbfs.json` };
}
