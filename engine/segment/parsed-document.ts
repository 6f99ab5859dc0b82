import type { JsonObject } from '@/lib/json';
import type { Term } from '../common/term';
import type { Shape } from './shape';

export interface ColumnValue<Mark> {
  readonly field: { readonly path: string };
  readonly term: Term;
  /** For the caller to note what it has made of this value. */
  mark: Mark | undefined;
}

/** A document checked against a mapping, and flattened. */
export interface ParsedDocument<Mark> {
  /** Undefined if it is not to be kept. */
  readonly source: JsonObject | undefined;
  readonly values: readonly ColumnValue<Mark>[];
  /** Undefined when the columns cannot rebuild the source, which is then stored as it is. */
  readonly shape: Shape | undefined;
  readonly nestedObjects: number;
}
