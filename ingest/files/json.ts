import { isObject } from '@/lib/json';
import { Fault } from '../common/reading';
import { objectOr } from '../feeds/adapter';
import { readReply } from '../feeds/formats';
import { readDiscovery, readStationInformation, readSystemInformation, readVehicleTypes } from '../feeds/gbfs';
import type { Content } from './content';
import { jsonValues, LIST_KEYS } from './json/values';
import type { LayoutHints } from './layout';
import { RecordReader } from './records';

/** What a saved file of a feed holds; undefined if the value is no such file. */
function feedContents(json: unknown, line: number, ebikeTypes: Set<string> | undefined): Content[] | undefined {
  const reply = isHistory(json) ? undefined : readReply(json, ebikeTypes);
  if (reply) return [{ kind: 'reply', line, reply }];
  if (!isObject(objectOr(json).data)) return undefined;
  const stations = readStationInformation(json);
  if (stations) return [{ kind: 'stations', stations }];
  const about = readSystemInformation(json);
  if (about) return [{ kind: 'about', about }];
  const ids = readVehicleTypes(json);
  if (ids) return [{ kind: 'ebikeTypes', ids }];
  return readDiscovery(json) || 'ttl' in objectOr(json) ? [] : undefined;
}

/** A list in a feed's format that names a station twice is many replies' rows, each with its own time. */
function isHistory(json: unknown): boolean {
  if (!Array.isArray(json)) return false;
  const ids = json
    .map(objectOr)
    .map((row) => `${row.contract_name ?? row.contractName} ${row.number ?? row.stationcode ?? row.id}`);
  return new Set(ids).size < ids.length * 0.9;
}

function listIn(json: unknown): unknown[] | undefined {
  if (Array.isArray(json)) return json;
  const wrapped = LIST_KEYS.map((key) => objectOr(json)[key]);
  return wrapped.find(Array.isArray) ?? wrapped.map((inner) => objectOr(inner).hits).find(Array.isArray);
}

/** Saved replies of feeds, and records of any other kind. */
export async function* readJson(
  text: AsyncIterable<string>,
  hints: LayoutHints,
  ebikeTypes?: Set<string>,
): AsyncGenerator<Content> {
  const records = new RecordReader(hints);
  for await (const values of jsonValues(text)) {
    const contents: Content[] = [];
    const read = (json: unknown, line: number, isInList: boolean) => {
      const fromFeed = feedContents(json, line, ebikeTypes);
      const list = fromFeed || isInList ? undefined : listIn(json);
      if (fromFeed) contents.push(...fromFeed);
      else if (!list) records.read(json, line, contents);
      // One parsed document has no lines left, so its records go by their numbers.
      else for (const [i, item] of list.entries()) read(item, values.length === 1 ? i + 1 : line, true);
    };
    for (const value of values) {
      if ('json' in value) read(value.json, value.line, false);
      else
        contents.push({ kind: 'fault', line: value.line, fault: new Fault('a line that is not JSON', value.broken) });
    }
    yield* contents;
  }
}
