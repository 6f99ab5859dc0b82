import { obtain } from '@/lib/arrays';
import { isObject } from '@/lib/json';
import { Fault } from '../../common/reading';
import { objectOr, objectsIn } from '../../feeds/adapter';
import { readReply } from '../../feeds/formats';
import { readDiscovery, readStationInformation, readSystemInformation } from '../../feeds/gbfs';
import { readVehicleTypes, type VehicleTypes } from '../../feeds/vehicles';
import type { Bytes } from '../bytes';
import type { Content } from '../content';
import { batchOfRows, type RowBatch, SAMPLE_ROWS, type SourceRow, type SourceTable } from '../source-table';
import { holdsCounts, recordsIn } from './records';
import { jsonValues } from './values';

/** Records whose keys are data that we failed to see as such would make a table without end. */
const MAX_COLUMNS = 5000;
const MAX_CELLS = 2_000_000;

/** What a saved file of a feed holds; undefined if the value is no such file. */
function feedContents(json: unknown, line: number, ebikeTypes: VehicleTypes | undefined): Content[] | undefined {
  const reply = isHistory(json) ? undefined : readReply(json, ebikeTypes);
  const { data } = objectOr(json);
  // Other feeds than GBFS keep their stations under data.stations too.
  const isCounted = reply?.rows.some((row) => row.bicycles !== undefined && row.station !== undefined);
  if (reply && (isCounted || reply.rows.length === 0)) return [{ kind: 'reply', line, reply }];
  if (!isObject(data)) return undefined;
  const stations = readStationInformation(json);
  const [first] = objectsIn(data.stations);
  if (first && (!stations?.length || holdsCounts(first))) return undefined;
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

/** Some records, with every header so far. Records may differ in their keys. */
interface Page {
  kind: 'page';
  headers: string[];
  batch: RowBatch;
}

async function* decoded(bytes: Bytes): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true });
}

async function* readPieces(bytes: Bytes, ebikeTypes: VehicleTypes | undefined): AsyncGenerator<Content | Page> {
  const positions = new Map<string, number>();
  let rows: SourceRow[] = [];
  function* flush(): Generator<Content | Page> {
    const batch = batchOfRows(positions.size, rows);
    rows = [];
    if (batch.rowCount > 0) yield { kind: 'page', headers: [...positions.keys()], batch };
    else for (const each of batch.broken) yield { kind: 'fault', ...each };
  }
  function* read(json: unknown, line: number, isAlone: boolean): Generator<Content | Page> {
    const isListOfReplies = Array.isArray(json) && feedContents(json[0], line, ebikeTypes) !== undefined;
    if (isListOfReplies) {
      for (const [i, item] of json.entries()) yield* read(item, isAlone ? i + 1 : line, false);
      return;
    }
    const fromFeed = feedContents(json, line, ebikeTypes);
    if (fromFeed) return yield* [...flush(), ...fromFeed];
    if (typeof json !== 'object' || json === null)
      return void rows.push({ line, cells: new Fault('a value that is not a record', json) });
    let number = 0;
    for (const fields of recordsIn(json)) {
      const cells: unknown[] = [];
      for (const [header, cell] of fields) cells[obtain(positions, header, () => positions.size)] = cell;
      if (positions.size > MAX_COLUMNS) throw new Error(`its records have more than ${MAX_COLUMNS} different keys`);
      // One parsed document has no lines left, so its records go by their numbers.
      rows.push({ line: isAlone ? ++number : line, cells });
      if (rows.length >= SAMPLE_ROWS || rows.length * positions.size > MAX_CELLS) yield* flush();
    }
  }
  try {
    for await (const values of jsonValues(decoded(bytes))) {
      for (const value of values) {
        if ('json' in value) yield* read(value.json, value.line, values.length === 1 && value.line === 1);
        else rows.push({ line: value.line, cells: new Fault('a line that is not JSON', value.broken) });
        if (rows.length >= SAMPLE_ROWS) yield* flush();
      }
    }
  } catch (error) {
    // What was read before a failure is still handed over.
    yield* flush();
    throw error;
  }
  yield* flush();
}

/** Saved replies of feeds, and tables of any other records. A table ends where a record brings a new key. */
export async function* readJson(
  entry: SourceTable['entry'],
  bytes: Bytes,
  ebikeTypes?: VehicleTypes,
): AsyncGenerator<Content> {
  const pieces = readPieces(bytes, ebikeTypes);
  let waiting: Content | Page | undefined;
  async function take(): Promise<Content | Page | undefined> {
    const piece = waiting ?? (await pieces.next()).value;
    waiting = undefined;
    return piece;
  }
  try {
    for (let piece = await take(); piece; piece = await take()) {
      if (piece.kind !== 'page') {
        yield piece;
        continue;
      }
      const { headers, batch: sample } = piece;
      let hasEnded = false;
      async function* batches(): AsyncGenerator<RowBatch> {
        yield sample;
        while (!hasEnded) {
          const next = await take();
          hasEnded = next?.kind !== 'page' || next.headers.length !== headers.length;
          if (hasEnded) waiting = next;
          else if (next?.kind === 'page') yield next.batch;
        }
      }
      yield { kind: 'table', table: { entry, headers, sample, batches } };
      // Whoever left the table unread does not want its later rows as a table of their own.
      for await (const _ of batches());
    }
  } finally {
    await pieces.return(undefined);
  }
}
