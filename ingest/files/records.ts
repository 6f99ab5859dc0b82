import { obtain } from '@/lib/arrays';
import { messageOf } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import { Fault } from '../common/reading';
import type { Content } from './content';
import { chooseLayout, type Layout, type LayoutHints } from './layout';

const MAX_DEPTH = 4;
const BULK_ACTIONS = ['index', 'create', 'update', 'delete'];

/** The line before each document in an Elasticsearch bulk file. */
function isBulkAction(record: JsonObject): boolean {
  const keys = Object.keys(record);
  return keys.length === 1 && BULK_ACTIONS.includes(keys[0] ?? '') && isObject(Object.values(record)[0]);
}

/** The fields of a search hit, an open-data record or a GeoJSON feature, without the wrapping. */
function unwrap(record: JsonObject): JsonObject {
  const inner = [record._source, record.fields, record.properties, record.doc].find(isObject);
  if (!inner) return record;
  return isObject(record.geometry) ? { geometry: record.geometry.coordinates, ...inner } : inner;
}

function flatten(record: JsonObject, prefix: string, depth: number, into: { headers: string[]; cells: unknown[] }) {
  for (const [key, value] of Object.entries(record)) {
    if (isObject(value) && depth < MAX_DEPTH) {
      flatten(value, `${prefix}${key}.`, depth + 1, into);
    } else {
      into.headers.push(prefix + key);
      into.cells.push(value);
    }
  }
  return into;
}

/** Reads JSON objects as the rows of a table. Records may differ in their keys, so each set of keys has its own layout. */
export class RecordReader {
  private readonly layouts = new Map<string, Layout | Fault>();

  constructor(private readonly hints: LayoutHints) {}

  /** Adds the record to the end of `contents`. */
  read(record: unknown, line: number, contents: Content[]): void {
    if (!isObject(record))
      return void contents.push({ kind: 'fault', line, fault: new Fault('a value that is not a record', record) });
    if (isBulkAction(record)) return;
    const { headers, cells } = flatten(unwrap(record), '', 0, { headers: [], cells: [] });
    if (this.layouts.size > 1000) this.layouts.clear();
    const layout = obtain(this.layouts, headers.join('\n'), () => {
      try {
        return chooseLayout(headers, [cells], this.hints);
      } catch (error) {
        return new Fault(messageOf(error));
      }
    });
    if (layout instanceof Fault) return void contents.push({ kind: 'fault', line, fault: layout });
    const row = { line, readings: layout.read(cells) };
    const last = contents.at(-1);
    if (last?.kind === 'rows' && last.layout === layout) last.rows.push(row);
    else contents.push({ kind: 'rows', layout, rows: [row] });
  }
}
