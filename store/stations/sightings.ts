import * as z from 'zod';
import { at } from '@/lib/arrays';
import type { GeoPoint } from '@/lib/geo/point';
import { isObject, type JsonObject } from '@/lib/json';
import type { RunTable } from '@/lib/runs';
import type { Backend } from '../backends/backend';
import { dayOf, indexOf } from '../observations/observation';
import { timeFilter } from '../observations/observations';
import { cursorOf, instantOf, readDayColumns } from '../observations/runs';
import type { System } from '../systems/systems';
import { isAlike, type StationSpan } from './spans';

/** Of one station in a day. A source whose coordinates jitter would otherwise make a span of every row. */
const MOST_SPANS = 12;

const pointOf = (value: unknown): GeoPoint | undefined =>
  isObject(value) ? { lat: Number(value.lat), lon: Number(value.lon) } : undefined;

function spansOf(table: RunTable): StationSpan[] {
  const cursor = (field: string) => cursorOf(table, field);
  const [station, time] = [cursor('station'), cursor('timestamp')];
  const [name, location, capacity] = [cursor('name'), cursor('location'), cursor('capacity')];
  const timeAt = (row: number) => {
    time.seek(row);
    return instantOf(at(time.column.values, time.cell));
  };
  const spans: StationSpan[] = [];
  let count = 0;
  for (let row = 0; row < table.rowCount; ) {
    const end = Math.min(station.seekLevel(row), name.seekLevel(row), location.seekLevel(row), capacity.seekLevel(row));
    const [called, docks] = [name.column.values[name.cell], capacity.column.values[capacity.cell]];
    const span = {
      id: String(at(station.column.values, station.cell)),
      name: typeof called === 'string' ? called : undefined,
      location: pointOf(location.column.values[location.cell]),
      capacity: typeof docks === 'number' ? docks : undefined,
      first: timeAt(row),
      last: timeAt(end - 1),
    };
    const previous = spans.at(-1);
    if (previous?.id !== span.id) count = 0;
    if (previous?.id === span.id && isAlike(previous, span)) previous.last = span.last;
    else if (++count > MOST_SPANS) spans[spans.length - 1] = span;
    else spans.push(span);
    row = end;
  }
  return spans;
}

const figure = z.object({ value: z.number().nullable() }).transform(({ value }) => value);
const extremes = z.object({ min: z.number().nullable(), max: z.number().nullable() });
const summary = z.object({
  key: z.object({ station: z.string() }),
  doc_count: z.number(),
  first: figure,
  last: figure,
  names: figure,
  capacities: figure,
  named: figure,
  sized: figure,
  located: z.object({ doc_count: z.number(), lat: extremes, lon: extremes }),
});

/** By script, as OpenSearch keeps `geo_bounds` in a module that a cluster may lack. */
const extremesOf = (axis: 'lat' | 'lon') => ({ stats: { script: { source: `doc['location'].${axis}` } } });

const SUMMARY = {
  first: { min: { field: 'timestamp' } },
  last: { max: { field: 'timestamp' } },
  names: { cardinality: { field: 'name' } },
  capacities: { cardinality: { field: 'capacity' } },
  named: { value_count: { field: 'name' } },
  sized: { value_count: { field: 'capacity' } },
  located: { filter: { exists: { field: 'location' } }, aggs: { lat: extremesOf('lat'), lon: extremesOf('lon') } },
};

function isSteady({ doc_count, names, capacities, named, sized, located }: z.infer<typeof summary>): boolean {
  const isStill = [located.lat, located.lon].every(({ min, max }) => min === max);
  const isOnAllOrNone = [named, sized, located.doc_count].every((count) => count === 0 || count === doc_count);
  return isOnAllOrNone && Number(names) <= 1 && Number(capacities) <= 1 && isStill;
}

const STATIONS_PER_PAGE = 2000;

/**
 * A cluster sends every row that it is asked for as a document. So it is asked only for the first and last of each
 * station that did not change, and for all of those that did. Gives a filter for each page of stations.
 */
async function* tellingRows(backend: Backend, system: string, from: number, signal?: AbortSignal) {
  const reply = z.object({ stations: z.object({ after_key: z.unknown().optional(), buckets: z.array(summary) }) });
  const sources = [{ station: { terms: { field: 'station' } } }];
  for (let after: unknown; ; ) {
    const aggs = { stations: { composite: { size: STATIONS_PER_PAGE, sources, after }, aggs: SUMMARY } };
    const body = { size: 0, query: { bool: { filter: timeFilter({ from }) } }, aggs };
    const { aggregations } = await backend.search(indexOf(system, dayOf(from)), body, signal);
    if (aggregations === undefined) return;
    const { buckets, after_key } = reply.parse(aggregations).stations;
    const ends = buckets.flatMap(({ key, first, last }) => [`${key.station}@${first}`, `${key.station}@${last}`]);
    const changed = buckets.filter((each) => !isSteady(each)).map(({ key }) => key.station);
    if (buckets.length > 0) yield { bool: { should: [{ ids: { values: ends } }, { terms: { station: changed } }] } };
    if (buckets.length < STATIONS_PER_PAGE) return;
    after = after_key;
  }
}

/** What the observations say of the stations, from `from` to the end of its UTC day. Each station's spans are in order. */
export async function readSightings(backend: Backend, system: System, from: number, signal?: AbortSignal) {
  const read = async (...filters: JsonObject[]) =>
    spansOf(
      await readDayColumns(backend, system.id, dayOf(from), ['name', 'location', 'capacity'], {
        from,
        filters,
        signal,
      }),
    );
  // Under a mapping of the user's, a name may be text, which cannot be aggregated.
  const ownFields = system.mappings?.properties;
  if (!backend.isRemote || (isObject(ownFields) && 'name' in ownFields)) return read();
  const pages: StationSpan[][] = [];
  for await (const filter of tellingRows(backend, system.id, from, signal)) pages.push(await read(filter));
  return pages.flat();
}
