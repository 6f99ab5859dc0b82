import { at, obtain } from '@/lib/arrays';
import { isObject, type JsonObject, jsonObject, setOwn } from '@/lib/json';
import { parseStored } from '../common/json-text';
import type { Term } from '../common/term';
import { ColumnCursor } from '../segment/column';
import { MISSING } from '../segment/dictionary';
import { impliedId, type SortField } from '../segment/ids';
import { META, type Segment } from '../segment/segment';
import { type Spelling, spell, stepsOf } from '../segment/shape';

/** Which part of a source is wanted. */
export interface SourceFilter {
  apply(source: JsonObject): JsonObject;
  /** If present, the same filter as a test on a leaf's path, so that unwanted columns need not be read. */
  keepsLeaf?(path: string): boolean;
}

/** Writes one field of a shape back out. */
class FieldWriter {
  readonly parents: string[];
  readonly name: string;
  private readonly spelled: unknown[] = [];

  constructor(
    path: string,
    private readonly how: Spelling,
    private readonly cursor: ColumnCursor,
  ) {
    this.parents = path.split('.');
    this.name = this.parents.pop() ?? path;
  }

  valueAt(row: number): unknown {
    const cell = this.cursor.cellAt(row);
    const term = this.cursor.column.dictionary.termOf(cell);
    if (this.how === 'term' || this.how === 'boolean') return spell(term, this.how);
    this.spelled[cell] ??= spell(term, this.how);
    return this.spelled[cell];
  }
}

function childObject(parent: JsonObject, name: string): JsonObject {
  const existing = Object.hasOwn(parent, name) ? parent[name] : undefined;
  if (isObject(existing)) return existing;
  const child = {};
  setOwn(parent, name, child);
  return child;
}

/** Turns rows of one segment back into documents. */
export class DocumentReader {
  private readonly cursors = new Map<string, ColumnCursor>();
  /** By the cell of the shape. `blank` has the top-level keys in order; copying it is far faster than adding them. */
  private readonly shapes = new Map<number, { writers: FieldWriter[]; blank: JsonObject }>();

  constructor(
    private readonly segment: Segment,
    private readonly sort: readonly SortField[],
    private readonly filter?: SourceFilter,
  ) {}

  id(row: number): string {
    return String(this.first(META.id, row) ?? impliedId(this.sort.map(({ path }) => this.first(path, row) ?? '')));
  }

  version(row: number): number {
    return Number(this.first(META.version, row) ?? 1);
  }

  seqNo(row: number): number {
    return Number(this.first(META.seqNo, row) ?? 0);
  }

  routing(row: number): string | undefined {
    return this.segment.summary(META.routing) && this.first(META.routing, row)?.toString();
  }

  /** Only for an index whose mapping stores sources. */
  source(row: number): JsonObject {
    const { filter } = this;
    const shape = this.cursor(META.shape).cellAt(row);
    if (shape === MISSING) {
      const stored = jsonObject.parse(parseStored(String(this.first(META.source, row))));
      return filter ? filter.apply(stored) : stored;
    }
    const { writers, blank } = this.shapes.get(shape) ?? obtain(this.shapes, shape, () => this.prepare(shape));
    const source = { ...blank };
    for (const writer of writers) {
      setOwn(
        writer.parents.length === 0 ? source : writer.parents.reduce(childObject, source),
        writer.name,
        writer.valueAt(row),
      );
    }
    return filter && !filter.keepsLeaf ? filter.apply(source) : source;
  }

  values(name: string, row: number): Term[] {
    const cursor = this.cursor(name);
    return cursor.column.dictionary.valuesOf(cursor.cellAt(row));
  }

  private first(name: string, row: number): Term | undefined {
    const cursor = this.cursor(name);
    const cell = cursor.cellAt(row);
    return cell === MISSING ? undefined : cursor.column.dictionary.termOf(cell);
  }

  private cursor(name: string): ColumnCursor {
    return this.cursors.get(name) ?? obtain(this.cursors, name, () => new ColumnCursor(this.segment.column(name)));
  }

  private prepare(shape: number) {
    const text = String(this.cursor(META.shape).column.dictionary.termOf(shape));
    const steps = stepsOf(text).filter(([path]) => this.filter?.keepsLeaf?.(path) ?? true);
    return {
      writers: steps.map(([path, how]) => new FieldWriter(path, how, this.cursor(path))),
      blank: Object.fromEntries(steps.map(([path]) => [at(path.split('.'), 0), null])),
    };
  }
}
