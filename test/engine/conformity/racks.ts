import { restOf } from '../support';

// A simulated index that the engine and OpenSearch are both given, and asked about.

/** Stands for a whole number with a point, which JavaScript cannot write. */
export const point = (whole) => `<${whole}.0>`;
export const textOf = (json) => JSON.stringify(json).replace(/"<(-?\d+\.0)>"/g, '$1');

const typed = (types) => Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));

export const BLUEPRINT = {
  settings: { number_of_shards: 1, number_of_replicas: 0 },
  mappings: {
    properties: {
      ...typed({ serial: 'integer', station: 'keyword', bikes: 'short', locks: 'long', fill: 'double' }),
      ...typed({ share: 'float', open: 'boolean', time: 'date', place: 'geo_point', tags: 'keyword', sizes: 'long' }),
      note: { type: 'text', analyzer: 'english' },
      title: { type: 'text' },
      heavy: { type: 'keyword', boost: 3 },
      docks: { type: 'nested', properties: typed({ kind: 'keyword', power: 'integer' }) },
    },
  },
};

export const STATIONS = ['Alder', 'alder', 'Birch', 'Grønland', 'GRØNLAND', 'Oak ^1$', '10', '9'];
export const WORDS = ['broken', 'locks', 'running', 'the', 'bridge', 'old', 'Bridges', 'runs'];
export const START = Date.parse('2024-03-28T00:00:00Z');
export const HOUR = 3_600_000;

/** The same on every run, and whatever the version of the library that draws the requests. */
function* documents() {
  let state = 7;
  const below = (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const mostly = (value) => (below(5) === 0 ? undefined : value);
  for (let serial = 0; serial < 48; serial++) {
    const quarters = below(9);
    yield {
      serial,
      station: pick(STATIONS),
      bikes: below(12),
      locks: mostly(below(20) - 3),
      fill: mostly(quarters % 4 === 0 ? point(quarters / 4) : quarters / 4),
      share: mostly(pick([0.1, 0.5, 0.7, 2])),
      open: mostly(below(2) === 0),
      // Oslo's clocks go forward on the fourth day. The third and the sixth have no rows.
      time: new Date(START + (pick([0, 1, 3, 4, 6]) * 24 + below(24)) * HOUR + below(4) * 901_250).toISOString(),
      place: { lat: 60 + below(9) / 128, lon: 10 + below(9) / 64 },
      tags: [...new Set(some(3, () => pick(['a', 'b', 'c', 'd'])))],
      sizes: [...new Set(some(4, () => below(9) - 2))],
      note: [pick(WORDS), ...some(4, () => pick(WORDS))].join(' '),
      title: [pick(WORDS), ...some(2, () => pick(WORDS))].join(' '),
      heavy: pick(['x', 'y']),
      docks: some(3, () => ({ kind: pick(['wall', 'post']), power: below(5) })),
    };
  }
}

/** Bodies for `_bulk`, each of which becomes a segment. */
export const BULKS = [0, 16, 32].map((from) =>
  [...documents()]
    .slice(from, from + 16)
    .map((document) => `{"index":{"_id":"${document.serial}"}}\n${textOf(document)}\n`)
    .join(''),
);

/** Gives a function that asks the engine. */
export function ourRacks(index) {
  const rest = restOf();
  rest(`PUT /${index}`, BLUEPRINT);
  for (const bulk of BULKS) rest(`POST /${index}/_bulk?refresh=true`, bulk);
  return (request) => answerOf(request, rest(`POST /${index}/_search`, textOf(request)).json, index);
}

/** The part of a reply that two servers must agree on. */
export function answerOf(request, { error, hits, aggregations }, index) {
  if (error) return { refused: JSON.stringify(error).slice(0, 300) };
  const kept = request.size === 0 ? { aggregations } : { total: hits.total.value, hits: hits.hits };
  // OpenSearch 2 has no `_type`, sometimes adds an empty `meta`, and lists the names of clauses in no order.
  return JSON.parse(JSON.stringify(kept).replaceAll(index, 'racks'), (key, value) =>
    ['_type', '_index', 'meta'].includes(key) ? undefined : key === 'matched_queries' ? value.sort() : value,
  );
}

/** Scores are floats, and OpenSearch rounds the points that distances are measured from. */
const toleranceAt = (path) => (/score$|\.sort\.\d$/.test(path) ? 1e-4 : 1e-9);

export function* differences(ours, theirs, path = '') {
  if (ours?.refused && theirs?.refused) return;
  const areNumbers = typeof ours === 'number' && typeof theirs === 'number';
  if (
    areNumbers &&
    Math.abs(ours - theirs) <= toleranceAt(path) * Math.max(1, Math.abs(ours)) &&
    (Math.abs(ours) < 1e11 || Math.abs(ours - theirs) < 0.5 || !Number.isInteger(theirs))
  )
    return;
  if (
    ours === null ||
    theirs === null ||
    typeof ours !== 'object' ||
    typeof theirs !== 'object' ||
    ours.refused ||
    theirs.refused
  ) {
    if (ours !== theirs)
      yield `${path}: ours ${JSON.stringify(ours)?.slice(0, 300)}, theirs ${JSON.stringify(theirs)?.slice(0, 300)}`;
    return;
  }
  for (const key of new Set([...Object.keys(ours), ...Object.keys(theirs)]))
    yield* differences(ours[key], theirs[key], `${path}.${key}`);
}
