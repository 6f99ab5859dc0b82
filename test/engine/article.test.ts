import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { serveEngine } from '../support/engine-server';
import { csvRows, describeReal, realPath } from '../support/real-data';

const RACK = '92-Blindernveien 5';
const CENTRE = { lat: 59.91082, lon: 10.742771 };

/** Each curl command of the article, as the path and the body that it shows. */
function requestsInArticle() {
  const article = readFileSync(realPath('../reference/city-bikes-article.txt'), 'utf8');
  return [...article.matchAll(/^curl .*?:9200([^\s']+).*? -d '(\{$[\s\S]*?^\})'/gm)].map(([, path, body]) => ({
    path: path.replaceAll('\\', ''),
    body,
  }));
}

/** The spherical law of cosines: not the formula that the engine uses. */
function metresFromCentre({ lat, lon }) {
  const [a, b, across] = [lat, CENTRE.lat, lon - CENTRE.lon].map((degrees) => (degrees * Math.PI) / 180);
  return 6_371_008.7714 * Math.acos(Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(across));
}

const isCentral = ({ location }) => metresFromCentre(location) <= 500;
const isUsable = ({ bicycles, locks }) => bicycles + locks > 0;

/** Real rows of Oslo, as the article's first parser wrote them. Its rack is gone, so the one next door takes its name. */
function osloRows() {
  const file = (name) => readFileSync(realPath('history/oslo-2022-csv', name));
  const stations = new Map(csvRows(file('station_information.csv')).map((station) => [station.station_id, station]));
  const rows = csvRows(gunzipSync(file('station_status.csv.gz')))
    .filter((row, i) => stations.has(row.station_id) && (i % 23 === 0 || row.station_id === '486'))
    .map((row) => {
      const { name, lat, lon } = stations.get(row.station_id);
      const time = new Date(row.last_reported * 1000);
      return {
        timestamp: time.toISOString().replace('.000', ''),
        bicycles: Number(row.num_bikes_available),
        locks: Number(row.num_docks_available),
        weekday: String(time.getUTCDay() || 7),
        hourOfDay: String(time.getUTCHours()),
        name: row.station_id === '486' ? RACK : name,
        location: { lon: Number(lon), lat: Number(lat) },
      };
    });
  // The rack with neither bicycles nor locks that the article found on a Tuesday at five.
  return [...rows, { ...rows.find(isCentral), bicycles: 0, locks: 0, weekday: '2', hourOfDay: '17' }];
}

function histogram(rows, keyOf, measure) {
  const keys = [...new Set(rows.map(keyOf))].sort((a, b) => a - b);
  const shown = (value) => (Number.isFinite(value) ? expect.closeTo(value, 8) : String(value));
  return keys.map((key) => {
    const values = rows.filter((row) => keyOf(row) === key).map(measure);
    const [numbers, total] = [values.filter((value) => !Number.isNaN(value)), values.reduce((a, b) => a + b)];
    const { length: count } = values;
    return {
      key,
      count,
      min: shown(Math.min(...numbers)),
      max: shown(Math.max(...numbers)),
      total: shown(total),
      total_count: count,
      mean: shown(total / count),
    };
  });
}

const bicyclesByHour = (rows) =>
  histogram(
    rows,
    ({ hourOfDay }) => Number(hourOfDay),
    ({ bicycles }) => bicycles,
  );
const fillByHourOfWeek = (rows) =>
  histogram(
    rows,
    ({ weekday, hourOfDay }) => weekday * 100 + Number(hourOfDay),
    ({ bicycles, locks }) => bicycles / (bicycles + locks),
  );

describeReal("the article's commands", () => {
  let [url, rows, requests, stop] = [];

  /** With the content type that curl sends unless told otherwise. */
  async function curl({ path, body }) {
    const response = await fetch(url + path, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
    return response.json();
  }
  const bulk = (index, sources) =>
    curl({
      path: `/${index}/bikerack/_bulk?refresh=true`,
      body: sources.map((source) => `{"index":{}}\n${JSON.stringify(source)}\n`).join(''),
    });
  const entriesOf = async (request) => (await curl(request)).facets.histo1.entries;
  const mended = ({ path, body }) => ({
    path,
    body: body.replace(/("and": \[\s*)("bool"[\s\S]*?),(\s*\{"geo)/, '$1{$2},$3'),
  });

  beforeAll(async () => {
    [rows, requests] = [osloRows(), requestsInArticle()];
    url = await serveEngine({
      closeWith(close) {
        stop = close;
      },
    });
    const properties = { name: { type: 'string' }, timestamp: { type: 'date', format: 'date_time_no_millis' } };
    await curl({ path: '/oslo', body: JSON.stringify({ mappings: { bikerack: { properties } } }) });
    await bulk('oslo', rows);
  });
  afterAll(() => stop());

  it('make the new index, and fill it by scan, scroll and bulk', async () => {
    expect(requests).toHaveLength(11);
    expect(await curl(requests[0])).toMatchObject({ acknowledged: true });
    let page = await curl({ path: '/oslo/_search?search_type=scan&scroll=10m&size=500' });
    expect(page.hits).toEqual({ total: rows.length, max_score: 0, hits: [] });
    const sizes = [];
    for (;;) {
      page = await curl({ path: '/_search/scroll?scroll=10m', body: page._scroll_id });
      if (page.hits.hits.length === 0) break;
      const { errors, items } = await bulk(
        'oslo3',
        page.hits.hits.map(({ _source }) => _source),
      );
      sizes.push(errors ? 0 : items.length);
    }
    expect([sizes[0], sizes.reduce((a, b) => a + b)]).toEqual([500, rows.length]);
  });

  it("give one rack's bicycles by the hour, by a query, by a filter and as a count", async () => {
    const own = rows.filter(({ name }) => name === RACK);
    const replies = await Promise.all(requests.slice(1, 4).map(curl));
    for (const { facets, hits } of replies) {
      expect(facets.histo1).toEqual({ _type: 'histogram', entries: bicyclesByHour(own) });
      expect(hits.total).toBe(own.length);
    }
    expect(replies.map(({ hits }) => hits.hits.length)).toEqual([10, 10, 0]);
    expect(replies[0].hits.hits[0]).toMatchObject({ _type: 'bikerack', _source: { name: RACK } });
  });

  it('list the central racks by their whole names', async () => {
    const central = rows.filter(isCentral);
    const terms = [...new Set(central.map(({ name }) => name))]
      .map((term) => ({ term, count: central.filter(({ name }) => name === term).length }))
      .sort((a, b) => b.count - a.count || (a.term < b.term ? 1 : -1));
    expect(terms.length).toBeGreaterThan(10);
    expect((await curl(requests[4])).facets.unique_racks).toEqual({
      _type: 'terms',
      missing: 0,
      total: central.length,
      other: 0,
      terms,
    });
    expect(await entriesOf(requests[5])).toEqual(bicyclesByHour(central));
  });

  it('would have listed three terms for one name, had it been analysed', async () => {
    const body = JSON.stringify({
      query: { match_phrase: { name: RACK } },
      facets: { names: { terms: { field: 'name' } } },
    });
    const termsIn = async (index) =>
      (await curl({ path: `/${index}/_search`, body })).facets.names.terms.map(({ term }) => term);
    expect([await termsIn('oslo'), await termsIn('oslo3')]).toEqual([['blindernveien', '92', '5'], [RACK]]);
  });

  it('meet NaN, find the rack that causes it, and leave it out', async () => {
    const central = rows.filter(isCentral);
    const entries = await entriesOf(requests[6]);
    expect(entries).toEqual(fillByHourOfWeek(central));
    expect(entries.find(({ key }) => key === 217)).toMatchObject({ total: 'NaN', mean: 'NaN' });
    const culprits = central.filter((row) => !isUsable(row) && row.weekday === '2' && row.hourOfDay === '17');
    expect((await curl(requests[7])).hits.hits.map(({ _source }) => _source)).toEqual(culprits);
    expect(await entriesOf(requests[8])).toEqual(fillByHourOfWeek(central.filter(isUsable)));
  });

  it('are told how to mend the two that are not JSON, which then compare the centre with the rest', async () => {
    for (const request of requests.slice(9))
      expect((await curl(request)).error.reason).toContain('write "and": [ { "bool": {...} }, ... ]');
    const usable = rows.filter(isUsable);
    expect(await entriesOf(mended(requests[9]))).toEqual(fillByHourOfWeek(usable.filter(isCentral)));
    expect(await entriesOf(mended(requests[10]))).toEqual(fillByHourOfWeek(usable.filter((row) => !isCentral(row))));
  });

  it('are told when a shell has swallowed the quotes in a script', async () => {
    const { error } = await curl({ ...requests[6], body: requests[6].body.replaceAll("'", '') });
    expect(error.caused_by.reason).toMatch(/needs the field's name in quotes: write doc\['\w+'\]/);
  });
});
