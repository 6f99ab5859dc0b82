import { illegalArgument } from '@/lib/errors';
import { type JsonObject, show } from '@/lib/json';
import type { DateFormat } from '@/lib/time/date-format';
import type { Analyzer } from '../analysis/analyzer';
import type { Term, TermKind } from '../common/term';
import type { CompletionOptions } from './completion-field';

export { parseNumber } from './values';

export interface TextOptions {
  readonly analyzer: Analyzer;
  readonly searchAnalyzer: Analyzer;
  readonly quoteAnalyzer: Analyzer;
  /** The positions left empty between two values. */
  readonly gap: number;
}

/** A mapped leaf of a document. */
export interface Field {
  readonly path: string;
  /** Where its values are in a document. A multi-field has those of its parent. */
  readonly sourcePath: string;
  readonly type: string;
  readonly kind: TermKind;
  readonly isWhole: boolean;
  /** Whether each value becomes one term in one column, and nothing more: the case that writes are fastest in. */
  readonly isPlain: boolean;
  /** Every field has a column; these three say only what a request may do with it. */
  readonly isIndexed: boolean;
  readonly hasDocValues: boolean;
  readonly isStored: boolean;
  readonly hasNorms: boolean;
  readonly hasFrequencies: boolean;
  readonly hasPositions: boolean;
  readonly multiFields: readonly Field[];
  readonly copyTo: readonly string[];
  readonly boost: number;
  /** The options of its type, defaults included. */
  readonly options: JsonObject;
  readonly meta?: Record<string, string>;
  /** Present on dates alone. */
  readonly format?: DateFormat;
  /** What an explicit null is indexed as. */
  readonly nullValue?: Term;
  readonly ignoreAbove?: number;
  readonly normalizer?: Analyzer;
  readonly text?: TextOptions;
  readonly completion?: CompletionOptions;
  /** The term for a document's value. Throws if the field cannot hold it. */
  parse(value: unknown): Term;
}

export const ALL_FIELD = '_all';

/** These bear only on later writes, or on how a query is read. */
const CHANGEABLE = new Set(['boost', 'ignore_above', 'search_analyzer', 'search_quote_analyzer', 'fielddata']);

/** Refuses a new definition of a field under which its stored values would change meaning. */
export function checkRedefinition(old: Field, field: Field): void {
  if (old.type !== field.type) {
    throw illegalArgument(`mapper [${old.path}] cannot be changed from type [${old.type}] to [${field.type}]`);
  }
  for (const name of Object.keys({ ...old.options, ...field.options })) {
    const [from, to] = [old.options[name] ?? null, field.options[name] ?? null];
    if (CHANGEABLE.has(name) || (name === 'norms' && to === false) || JSON.stringify(from) === JSON.stringify(to))
      continue;
    throw illegalArgument(
      `Mapper for [${old.path}] conflicts with existing mapper: Cannot update parameter [${name}] from [${show(from)}] to [${show(to)}]`,
    );
  }
}

/** Refuses to sort, aggregate or script on a field that is not mapped for it. */
export function checkDocValues(field: Field): void {
  if (field.hasDocValues) return;
  throw illegalArgument(
    field.text
      ? `Text fields are not optimised for operations that require per-document field data like aggregations and sorting, so these operations are disabled by default. Please use a keyword field instead. Alternatively, set fielddata=true on [${field.path}].`
      : `Can't load fielddata on [${field.path}] because fielddata is unsupported on fields of type [${field.type}]. Use doc values instead.`,
  );
}
