import { isObject, type JsonObject } from '@/lib/json';
import { isTimeOfDay, timeShape } from '../../common/times';
import { BY_WORDS, meaningOf } from '../roles/column-names';
import { wordsOf } from '../roles/header-words';

/** A record's fields under dotted names, with those that it inherits from what encloses it. */
export type Fields = [header: string, cell: unknown][];

const MAX_DEPTH = 4;
/** How deep records are looked for. */
const MAX_NESTING = 8;
const BULK_ACTIONS = ['index', 'create', 'update', 'delete'];
const COUNT_FIELDS = ['bicycles', 'locks', 'ebikes', 'mechanical'];

/** The line before each document in an Elasticsearch bulk file. */
function isBulkAction(record: JsonObject): boolean {
  const keys = Object.keys(record);
  return keys.length === 1 && BULK_ACTIONS.includes(keys[0] ?? '') && isObject(Object.values(record)[0]);
}

/** The fields of a search hit, an open-data record or a GeoJSON feature, without the wrapping. */
function unwrap(record: JsonObject): JsonObject {
  const inner = [record._source, record.fields, record.properties, record.doc, record.attributes].find(isObject);
  if (!inner || Array.isArray(record.features)) return record;
  const { geometry, id, record_timestamp } = record;
  const place = isObject(geometry) && { geometry: geometry.coordinates ?? [geometry.x, geometry.y] };
  return {
    ...place,
    ...(id !== undefined && { 'feature.id': id }),
    ...(record_timestamp !== undefined && { record_timestamp }),
    ...inner,
  };
}

/** MongoDB writes a date as {"$date": …}. */
function unbox(value: unknown): unknown {
  const [entry, other] = isObject(value) ? Object.entries(value) : [];
  return entry?.[0].startsWith('$') && !other ? unbox(entry[1]) : value;
}

function flatten(record: JsonObject, prefix: string, depth: number, into: Fields, except?: unknown[]): Fields {
  for (const key of Object.keys(record)) {
    const value = record[key];
    if (typeof value !== 'object' || value === null) into.push([prefix + key, value]);
    else if (!except?.includes(value)) {
      const plain = unbox(value);
      if (isObject(plain) && depth < MAX_DEPTH) flatten(plain, `${prefix}${key}.`, depth + 1, into, except);
      else into.push([prefix + key, plain]);
    }
  }
  return into;
}

const isScalar = (value: unknown) => typeof value !== 'object' || value === null;
const isTime = (value: unknown) => timeShape(value) !== undefined || isTimeOfDay(value);

function namesCount(header: string): boolean {
  const meaning = meaningOf(header);
  if (!meaning || !COUNT_FIELDS.includes(meaning.field)) return false;
  return meaning.rank < BY_WORDS || wordsOf(header).has('available') || wordsOf(header).has('free');
}

export const hasCounts = (fields: Fields) => fields.some(([header, cell]) => isScalar(cell) && namesCount(header));
const hasPlace = (fields: Fields) =>
  fields.some(([header]) => meaningOf(header)?.field === 'lat' || header === 'geometry');

/** The members of an object whose keys are times or stations, not the names of fields. */
function keyedMembers(object: JsonObject): [string, unknown][] | undefined {
  const entries = Object.entries(object);
  const isData = ([key]: [string, unknown]) => /^\d/.test(key) || (meaningOf(key)?.rank ?? BY_WORDS) >= BY_WORDS;
  const timed = isTime(entries[0]?.[0]) || isTime(entries.at(-1)?.[0]) ? entries.filter(([key]) => isTime(key)) : [];
  if (timed.length > entries.length / 2) return timed;
  const nested = entries.filter(([, value]) => !isScalar(value));
  if (nested.length === 0)
    return entries.length > 0 && entries.every(([key, value]) => /^\d/.test(key) && typeof value === 'number')
      ? entries
      : undefined;
  if (nested.length < entries.length * 0.6 || !nested.every(isData)) return undefined;
  if (nested.every(([key]) => /\d/.test(key))) return nested;
  const shapeOf = (value: unknown): string =>
    Array.isArray(value)
      ? `[${shapeOf(value[0])}`
      : isObject(value)
        ? String(Object.keys(value)[0]).replace(/\d/g, '')
        : typeof value;
  const shape = shapeOf(nested[0]?.[1]);
  return nested.length > 1 && nested.filter(([, value]) => shapeOf(value) === shape).length > nested.length * 0.8
    ? nested
    : undefined;
}

/** The rows of an object that holds a list for each field, or of one that holds headers and lists of cells, as pandas writes. */
function transposed(object: JsonObject): JsonObject[] | undefined {
  const names = [object.columns, object.fields, object.headers]
    .find(Array.isArray)
    ?.map((name) => (isObject(name) ? (name.id ?? name.name) : name));
  const rows = [object.data, object.rows, object.values, object.records].find(
    (each) => Array.isArray(each) && Array.isArray(each[0]),
  );
  if (names && Array.isArray(rows)) {
    const index = Array.isArray(object.index) && isTime(object.index[0]) ? object.index : undefined;
    return rows.map((cells, row) =>
      Object.fromEntries([
        ...(index ? [['timestamp', index[row]]] : []),
        ...names.map((name, i) => [name, cells?.[i]]),
      ]),
    );
  }
  const isPair = (each: unknown): each is [unknown, unknown] => Array.isArray(each) && each.length === 2;
  const columns = Object.entries(object).flatMap(([name, value]) =>
    Array.isArray(value) && value.every(isPair) && timeShape(value[0]?.[0])
      ? { name, cells: new Map(value.map(([time, cell]) => [String(time), cell])), isList: false }
      : (Array.isArray(value) || (isObject(value) && /^\d/.test(Object.keys(value)[0] ?? ''))) &&
          Object.values(value).every(isScalar)
        ? { name, cells: new Map(Object.entries(value)), isList: Array.isArray(value) }
        : [],
  );
  const counts = columns.find(({ name }) => namesCount(name));
  const alike = columns.filter(({ cells }) => cells.size === counts?.cells.size);
  if (!counts) return undefined;
  const isSeries = !counts.isList && (alike.length >= 2 || isTime([...counts.cells.keys()][0]));
  if (!isSeries && !alike.some(({ name }) => !namesCount(name))) return undefined;
  const own = Object.entries(object).filter(([, value]) => isScalar(value));
  return [...counts.cells.keys()].map((key) =>
    Object.fromEntries([
      ...own,
      ...(counts.isList ? [] : [[keyHeader(key, []), key]]),
      ...alike.map(({ name, cells }) => [name, cells.get(key)]),
    ]),
  );
}

function keyHeader(key: string, inherited: Fields): string {
  const name = isTimeOfDay(key) ? 'time' : timeShape(key) === 'date' ? 'date' : timeShape(key) ? 'timestamp' : 'key';
  return inherited.some(([header]) => header === name) ? `inner.${name}` : name;
}

interface Collection {
  name: string;
  value: object;
  /** The fields of the first record in it. */
  first: Fields;
  size: number;
}

/** The lists of records, and the objects keyed by time or station, anywhere among an object's fields. */
function collectionsIn(object: JsonObject, nesting: number): Collection[] {
  return Object.entries(object).flatMap(([name, value]) => {
    if (typeof value !== 'object' || value === null || nesting > MAX_NESTING) return [];
    if (
      Array.isArray(value) &&
      !(isObject(value[0]) || (Array.isArray(value[0]) && value[0].every(isScalar) && value[0].length > 1))
    )
      return [];
    if (isObject(value) && !keyedMembers(value) && !transposed(value)) return collectionsIn(value, nesting + 1);
    const [first = []] = walk(value, [], name, nesting + 1);
    return { name, value, first, size: Object.keys(value).length };
  });
}

/** The collection that holds an object's records; undefined if the object is itself a record, whose lists are details. */
function chooseCollection(collections: Collection[], own: Fields, nesting: number): Collection | undefined {
  const isSeries = ({ first }: Collection) => first.some(([, cell]) => isTime(cell));
  const counted = collections.find((each) => hasCounts(each.first));
  if (counted)
    return !hasCounts(own) || isSeries(counted) || counted.size > 3 || hasPlace(counted.first) ? counted : undefined;
  if (hasCounts(own)) return undefined;
  const located = collections.find((each) => hasPlace(each.first));
  if (located && !(hasPlace(own) && nesting > 0 && located.size < 3)) return located;
  const isStation = hasPlace(own) || (nesting > 0 && !own.some(([, cell]) => isTime(cell)));
  return collections.find((each) => each.first.length > 1 && (!isStation || (isSeries(each) && each.size > 1)));
}

/** That collection, and any others of the same records, as when there is one for each district. */
function recordsUnder(object: JsonObject, own: Fields, nesting: number): Collection[] {
  const collections = collectionsIn(object, nesting).sort((a, b) => b.size - a.size);
  const chosen = chooseCollection(collections, own, nesting);
  const headersOf = ({ first }: Collection) => first.map(([header]) => header).join();
  if (!chosen || !hasCounts(chosen.first)) return chosen ? [chosen] : [];
  return collections.filter((each) => headersOf(each) === headersOf(chosen));
}

function* walk(json: unknown, inherited: Fields, name: string, nesting: number): Generator<Fields> {
  if (Array.isArray(json)) {
    if (json.length > 0 && json.every(isScalar))
      return yield [...inherited, ...json.map((cell, i): Fields[number] => [`item${i + 1}`, cell])];
    const [names] = json;
    const hasHeader = Array.isArray(names) && names.every((each) => typeof each === 'string' && /^\D/.test(each));
    const items = hasHeader ? (transposed({ columns: names, data: json.slice(1) }) ?? []) : json;
    if (nesting <= MAX_NESTING) for (const item of items) yield* walk(item, inherited, name, nesting + 1);
    return;
  }
  // One number for each station and time is the bikes, as in a wide table, unless its name says otherwise.
  if (!isObject(json))
    return yield [...inherited, [namesCount(name) ? name : inherited.length > 0 ? 'bikes' : 'value', json]];
  if (isBulkAction(json)) return;
  const record = unwrap(json);
  const own = flatten(record, '', 0, []);
  const isFlat = Object.values(record).every(isScalar);
  if (nesting > MAX_NESTING || (isFlat && (inherited.length === 0 ? !isTime(own[0]?.[0]) : hasCounts(own))))
    return yield [...inherited, ...own];

  const rows = isFlat ? undefined : transposed(record);
  if (rows) return yield* walk(rows, inherited, name, nesting);
  const members = keyedMembers(record);
  const isKeyedByName =
    isFlat &&
    inherited.some(([, cell]) => isTime(cell)) &&
    own.length > 3 &&
    own.every(([key, cell]) => typeof cell === 'number' && (meaningOf(key)?.rank ?? BY_WORDS) >= BY_WORDS);
  if (members || isKeyedByName) {
    const keyed = new Map(members ?? own);
    const shared = Object.entries(record).filter(([key, value]) => isScalar(value) && !keyed.has(key));
    const outer = [...inherited, ...shared.map(([key, value]): Fields[number] => [`outer.${key}`, value])];
    for (const [key, value] of keyed) yield* walk(value, [...outer, [keyHeader(key, outer), key]], name, nesting + 1);
    return;
  }
  const inner = isFlat ? [] : recordsUnder(record, own, nesting);
  if (!inner[0]) return yield [...inherited, ...own];
  // Totals and other lists belong to the whole, not to each record.
  const shared = flatten(
    record,
    'outer.',
    0,
    [],
    inner.map(({ value }) => value),
  ).filter(([header, cell]) => (isScalar(cell) || header === 'outer.geometry') && !namesCount(header));
  for (const each of inner) yield* walk(each.value, [...inherited, ...shared.slice(0, 50)], each.name, nesting + 1);
}

/** The records in a JSON value, wherever they lie: in lists under any key, or in objects keyed by station or by time. */
export const recordsIn = (json: unknown) => walk(json, [], '', 0);

/** Whether records of stations in some other shape than GBFS's hold counts. */
export const holdsCounts = (record: unknown) => isObject(record) && hasCounts(flatten(record, '', 0, []));
