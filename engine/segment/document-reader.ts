import { at, obtain } from '../arrays';
import { type JsonObject, jsonObject } from '../json';
import { sourceRebuilder } from '../mapping/shape';
import type { Term } from '../term';
import type { Column } from './column';
import { impliedId, type SortField } from './ids';
import { META, type Segment } from './segment';

/** Turns rows of one segment back into documents. */
export class DocumentReader {
  private readonly columns = new Map<string, Column>();
  private readonly rebuilders = new Map<string, ReturnType<typeof sourceRebuilder>>();

  constructor(
    private readonly segment: Segment,
    private readonly sort: readonly SortField[],
  ) {}

  id(row: number): string {
    const [stored] = this.values(META.id, row);
    return String(stored ?? impliedId(this.sort.map(({ path }) => at(this.values(path, row), 0))));
  }

  source(row: number): JsonObject {
    const [shape] = this.values(META.shape, row);
    if (typeof shape !== 'string') return jsonObject.parse(JSON.parse(String(this.values(META.source, row)[0])));
    const rebuild = obtain(this.rebuilders, shape, () => sourceRebuilder(shape));
    return rebuild((path) => at(this.values(path, row), 0));
  }

  private values(name: string, row: number): Term[] {
    return obtain(this.columns, name, () => this.segment.column(name)).valuesAt(row);
  }
}
