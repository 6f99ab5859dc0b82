import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { startFeedServer } from './feed-server';
import { scratchFile, scratchFolder } from './scratch';

const PLACE = { longitude: 'DOUBLE', latitude: 'DOUBLE' };

/** Each layout's columns with their types, and how a row `{ time, id, name, lat, lon, bikes, docks }` fills them. */
const LAYOUTS = {
  citybikes: {
    types: {
      tag: 'VARCHAR',
      id: 'VARCHAR',
      nuid: 'VARCHAR',
      name: 'VARCHAR',
      ...PLACE,
      bikes: 'INTEGER',
      free: 'INTEGER',
      extra: 'JSON',
      timestamp: 'TIMESTAMP',
    },
    cells: ({ time, id, name, bikes, docks }) => ({
      tag: 'town',
      id: createHash('md5').update(name).digest('hex'),
      nuid: id,
      name,
      bikes,
      free: docks,
      extra: { uid: id },
      timestamp: time,
    }),
    order: 'id, timestamp',
  },
  changes: {
    types: {
      station: 'VARCHAR',
      ...PLACE,
      commit_at: 'TIMESTAMP',
      skipped_updates: 'BIGINT',
      bikes: 'BIGINT',
      stands: 'BIGINT',
    },
    cells: ({ time, name, bikes, docks }) => ({
      station: name,
      commit_at: time,
      skipped_updates: 0,
      bikes,
      stands: docks,
    }),
    order: 'commit_at',
  },
  snapshots: {
    types: {
      ...Object.fromEntries(
        ['city', 'provider', 'station_id', 'name', 'short_name', 'status', 'git_commit'].map((name) => [
          name,
          'VARCHAR',
        ]),
      ),
      ...PLACE,
      ...Object.fromEntries(['capacity', 'num_bikes_available', 'num_docks_available'].map((name) => [name, 'BIGINT'])),
      is_renting: 'BOOLEAN',
      committed_at_utc: 'TIMESTAMPTZ',
    },
    cells: ({ time, id, name, bikes, docks }) => ({
      city: 'town',
      provider: 'wheels',
      station_id: id,
      name,
      git_commit: createHash('sha1').update(time).digest('hex'),
      num_bikes_available: bikes,
      num_docks_available: docks,
      is_renting: true,
      committed_at_utc: `${time}+00`,
    }),
    order: 'committed_at_utc',
  },
};

let duckdb;

/** A month's file as the archives write it: by DuckDB, with zstd. Times are UTC. */
export async function monthFile(layout, rows) {
  const { types, cells, order } = LAYOUTS[layout];
  const records = rows.map((row) => {
    const time = new Date(row.time).toISOString().slice(0, 19).replace('T', ' ');
    return { ...cells({ ...row, time }), latitude: row.lat, longitude: row.lon };
  });
  const [source, target] = [scratchFile('rows.json', JSON.stringify(records)), join(scratchFolder(), 'month.parquet')];
  const columns = Object.entries(types).map(([name, type]) => `'${name}': '${type}'`);
  duckdb ??= (
    await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' })
  ).connect();
  await (await duckdb).run(
    `COPY (FROM read_json('${source}', format = 'array', columns = {${columns}}) ORDER BY ${order}) TO '${target}' (COMPRESSION zstd)`,
  );
  return readFileSync(target);
}

export const ALDER = { id: 'a', name: 'Alder Square', lat: 59.911, lon: 10.743 };
export const BIRCH = { id: 'b', name: 'Birch Street', lat: 59.92, lon: 10.743 };

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** Both archives and CityBikes' list of networks, on loopback. `env` points every address at it. */
export async function startArchives(options = {}) {
  const server = await startFeedServer({}, options);
  const { routes, base } = server;
  const [networks, objects] = [[], []];
  routes['/v2/networks'] = { networks };
  routes['/dumps/by-network/'] = [];
  // Two to a page, so that every test of it turns pages.
  routes['/storage/v1/b/bike-sharing-history/o'] = (request, response) => {
    const start = Number(new URL(request.url, base).searchParams.get('pageToken'));
    const nextPageToken = start + 2 < objects.length ? String(start + 2) : undefined;
    response.end(
      JSON.stringify({ nextPageToken, items: objects.length > 0 ? objects.slice(start, start + 2) : undefined }),
    );
  };

  function serve(path, content) {
    const etag = `"${createHash('md5').update(content).digest('hex')}"`;
    routes[path] = ({ headers }, response) => {
      const start = headers['if-range'] === etag ? Number(/\d+/.exec(headers.range)) : 0;
      const range = start > 0 && { 'content-range': `bytes ${start}-${content.length - 1}/${content.length}` };
      response.writeHead(range ? 206 : 200, { etag, 'content-length': content.length - start, ...range });
      response.end(content.subarray(start));
    };
    return { path, content, etag };
  }

  return {
    ...server,
    env: {
      RACKWATCH_CITYBIKES_ARCHIVE: base,
      RACKWATCH_CITYBIKES_NETWORKS: `${base}/v2/networks`,
      RACKWATCH_HISTORY_ARCHIVE: base,
    },
    downloads: () => server.requests.filter(({ path }) => path.endsWith('.parquet')),

    addNetwork(id, name, city, { lat, lon } = ALDER) {
      networks.push({ id, name, location: { city, country: 'NO', latitude: lat, longitude: lon } });
    },

    /** A month of a CityBikes network, in place of any that was there. */
    addDump(id, month, content) {
      const [year, name] = [month.slice(0, 4), `${month.replace('-', '')}-${id}-stats.parquet`];
      const folder = `/dumps/by-network/${year}/`;
      if (!routes[folder]) routes['/dumps/by-network/'].push({ name: year, type: 'directory' });
      const others = (routes[folder] ?? []).filter((file) => file.name !== name);
      routes[folder] = [
        ...others,
        { name, type: 'file', size: content.length, mtime: 'Tue, 01 Jul 2025 03:00:00 GMT' },
      ];
      return serve(folder + name, content);
    },

    /** A month of bike-sharing-history, whose ids are city/provider. */
    addObject(id, month, content) {
      const name = `${id}/${month.slice(0, 4)}/${MONTHS[month.slice(5) - 1]}.parquet`;
      objects.push({ name, size: String(content.length) });
      return serve(`/bike-sharing-history/${name}`, content);
    },
  };
}
