import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { parsePoint } from '@/lib/geo/point';
import type { JsonObject } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { parseDateMath } from '@/lib/time/date-math';
import { TimeZone } from '@/lib/time/zone';
import { read, scalar } from '../common/clause';
import { decimalPrinter } from '../common/decimal-format';
import { exactText } from '../common/json-text';
import type { Term, TermKind } from '../common/term';
import { type Field, parseNumber } from '../mapping/field';
import type { Mapping } from '../mapping/mapping';
import { tokensOf } from '../mapping/postings';
import { parseAddress, parseBoolean } from '../mapping/values';
import { type Leaf, perLeaf, type SearchContext } from '../query/context';
import { Scores } from '../query/scores';
import type { Doc } from '../script/interpreter';
import { checkScriptFields } from '../script/row-script';
import { docOf, Script } from '../script/script';
import { ScriptColumn, type ScriptMemory } from '../script/script-column';
import { Time } from '../script/time';
import { toDouble, toText, type Value } from '../script/values';
import { Column } from '../segment/column';
import { deriver } from '../segment/derive';
import { Dictionary } from '../segment/dictionary';
import { type PairedColumns, PairTable } from '../segment/pair-combiner';
import type { RowSet } from '../segment/row-set';
import type { Numbers } from '../segment/summary';

/** The options by which an aggregation says what it works on. */
export const valueOptions = z.strictObject({
  field: z.string().optional(),
  script: z.unknown().optional(),
  missing: z.unknown().optional(),
  value_type: z.enum(['string', 'long', 'double', 'number', 'numeric', 'date', 'boolean']).optional(),
  format: z.string().optional(),
});

export type ValueOptions = z.infer<typeof valueOptions> & { time_zone?: string };

/** A field, a script, or keys worked out from either, as one column a segment. */
export class Values {
  private readonly columnOf: (leaf: Leaf) => Column;

  constructor(
    readonly about: {
      type: string;
      kind: TermKind;
      isWhole: boolean;
      format?: DateFormat;
      printNumber?: (value: number) => string;
      zone: TimeZone;
      isMvel?: boolean;
    },
    columnOf: (leaf: Leaf) => Column,
    /** Throws if a script failed on any of the rows. */
    private readonly check?: (leaf: Leaf, rows: RowSet) => void,
    private readonly pairedOf?: (leaf: Leaf) => PairedColumns | undefined,
  ) {
    this.columnOf = perLeaf(columnOf);
  }

  /** The column in which to look `rows` up. */
  read(leaf: Leaf, rows: RowSet): Column {
    this.check?.(leaf, rows);
    return this.columnOf(leaf);
  }

  /** The same for a sum, which for a script of two fields can do without a column of its results. */
  addends(leaf: Leaf, rows: RowSet): Numbers {
    return this.pairedOf?.(leaf) ?? this.read(leaf, rows);
  }

  /** `compute` runs once for each distinct set of values in a segment. */
  derive(compute: (values: Term[]) => readonly Term[]): Values {
    const derive = deriver(compute);
    return new Values(this.about, (leaf) => derive(this.columnOf(leaf)), this.check);
  }

  /** The text that goes beside a date, a boolean or a formatted number in a reply. */
  text(term: Term): string | undefined {
    const { type, format, printNumber, zone } = this.about;
    return type === 'boolean' ? String(term === 1) : (printNumber?.(Number(term)) ?? format?.print(Number(term), zone));
  }

  /** The same for a figure that is worked out from the values, such as their mean. */
  figureText(value: number): string | undefined {
    const { format, printNumber, zone } = this.about;
    return format && Math.abs(value) < 8e15 ? format.print(Math.trunc(value), zone) : printNumber?.(value);
  }

  withTexts(figures: Record<string, number | null | undefined>): JsonObject {
    const reply: JsonObject = { ...figures };
    for (const [name, value] of Object.entries(figures)) {
      const text = typeof value === 'number' ? this.figureText(value) : undefined;
      if (text !== undefined) reply[`${name}_as_string`] = text;
    }
    return reply;
  }
}

/** The name of its index, for every row of a segment. */
export const indexColumn = ({ index, segment }: Leaf) =>
  new Column(new Dictionary([index.name], []), Int32Array.of(segment.rowCount), Int32Array.of(1), 0);

/** A mapped field decides; failing that, the `value_type` that was asked for. */
export const givesWholeNumbers = (field: Field | undefined, valueType: unknown) =>
  field?.isWhole ?? ['long', 'date', 'boolean'].includes(String(valueType));

function scriptNumber(value: Value): number {
  return value instanceof Time ? value.millis : typeof value === 'boolean' ? Number(value) : toDouble(value) + 0;
}

function scriptValues(about: Values['about'], json: unknown, path: string | undefined, context: SearchContext): Values {
  const script = new Script(json, path === undefined ? ['_score'] : ['_score', '_value']);
  const scores = script.reads('_score') ? new Scores(context) : undefined;
  // Scores depend on the query and on the whole index.
  if (scores) context.isVolatile = true;
  const paths = [...new Set([...script.fields, ...(path === undefined ? [] : [path])])];
  const truncates = about.isWhole && path === undefined;
  const toTerm = (value: Value) =>
    about.kind === 'text' ? toText(value) : truncates ? Math.trunc(scriptNumber(value)) + 0 : scriptNumber(value);
  const key = exactText([json, path, about.kind, truncates]);
  if (script.readsSource) throw illegalArgument('aggregations do not support params._source: use doc');
  for (const each of paths) context.field(each);
  for (const mapping of new Set(context.indices.map((index) => index.mapping))) checkScriptFields(script, mapping);

  const termsOf = (doc: Doc, score: number) => {
    context.checkpoint();
    const inputs = () => (path !== undefined && doc.has(path) ? doc.values(path) : []);
    const asValue = (value: Value) => (typeof value === 'string' ? value : scriptNumber(value));
    const results =
      path === undefined
        ? [script.run(doc, [score])]
        : inputs().map((value) => script.run(doc, [score, asValue(value)]));
    const terms: Term[] = [];
    for (const result of results) {
      for (const value of Array.isArray(result) ? result : [result]) if (value !== null) terms.push(toTerm(value));
    }
    return terms;
  };

  const tables = new Map<Mapping, PairTable>();
  const tableFor = (mapping: Mapping) => {
    const arithmetic = path === undefined ? script.arithmetic(mapping) : undefined;
    return new PairTable((values) => {
      const [a, b] = [at(values, 0), at(values, 1)];
      const quick =
        arithmetic && a.length === 1 && b.length === 1 ? arithmetic(Number(a[0]), Number(b[0])) : Number.NaN;
      if (!Number.isNaN(quick)) return [toTerm(quick)];
      return termsOf(
        docOf(mapping, (field) => at(values, paths.indexOf(field))),
        Number.NaN,
      );
    });
  };
  const pairedOf = perLeaf(({ segment, index: { mapping } }) =>
    obtain(tables, mapping, () => tableFor(mapping)).pair(paths.map((each) => segment.column(each))),
  );

  const memory: ScriptMemory = new Map();
  const resultsOf = perLeaf((leaf) => {
    const { segment } = leaf;
    const { mapping } = leaf.index;
    const compute = () => new ScriptColumn(segment, mapping, paths, termsOf, memory, scores?.column(leaf));
    if (scores) return compute();
    return segment.data.cache.get('script', segment.id, `${mapping.fields.size}:${key}`, ScriptColumn, compute);
  });
  return new Values(
    { ...about, isMvel: script.isMvel },
    (leaf) => resultsOf(leaf).column,
    (leaf, rows) => resultsOf(leaf).check(rows),
    scores || paths.length !== 2 ? undefined : pairedOf,
  );
}

/** These have no number in their reply that a format could apply to. */
const UNFORMATTED = new Set(['cardinality', 'value_count', 'missing', 'weighted_avg']);

/** `kinds` lists what the aggregation accepts. A script that does not say otherwise gives the first of them. */
export function parseValues(
  name: string,
  options: ValueOptions,
  kinds: [TermKind, ...TermKind[]],
  context: SearchContext,
): Values {
  const { field: path, script, missing, value_type } = options;
  if (path === undefined && script === undefined)
    throw illegalArgument(`Required one of fields [field, script], but none were specified in [${name}]`);
  // Every row has one id, so any column that is never missing counts them.
  const countsRows = path === '_id' && name === 'value_count';
  if ((path === '_index' || countsRows) && script === undefined && kinds.includes('text'))
    return new Values({ type: 'keyword', kind: 'text', isWhole: false, zone: TimeZone.UTC }, indexColumn);
  const field = path === undefined ? undefined : context.field(path);
  const asked = value_type && (value_type === 'string' ? 'text' : 'number');
  const kind = field?.kind ?? asked ?? kinds[0];
  if (field?.text && script !== undefined)
    throw illegalArgument(`[${name}] does not support a script on the text field [${path}]`);
  const type = field?.type ?? value_type ?? kind;
  if (!kinds.includes(kind) || (kind === 'point' && script !== undefined)) {
    throw illegalArgument(`Field [${path ?? 'script'}] of type [${type}] is not supported for aggregation [${name}]`);
  }
  const isDate = type === 'date' || name.endsWith('date_histogram') || name === 'date_range';
  const pattern = options.format;
  if (pattern !== undefined && !isDate && (kind !== 'number' || UNFORMATTED.has(name)))
    throw illegalArgument(`[${name}] does not support [format] on values of type [${type}]`);
  const dates = () => (pattern === undefined ? (field?.format ?? DateFormat.DEFAULT) : new DateFormat(pattern));
  const about = {
    type,
    kind,
    isWhole: givesWholeNumbers(field, value_type),
    format: isDate ? dates() : undefined,
    printNumber: isDate || pattern === undefined ? undefined : decimalPrinter(pattern),
    zone: TimeZone.of(options.time_zone ?? 'UTC'),
  };

  const stored =
    script === undefined && path !== undefined
      ? new Values(about, ({ segment }) => segment.column(field ? path : ''))
      : scriptValues(about, script, path, context);
  const values = field?.text ? stored.derive((texts) => tokensOf(field, texts).map(({ term }) => term)) : stored;
  if (missing === undefined || missing === null) return values;
  const fallback = missingTerm(missing, about, name, context);
  return values.derive((terms) => (terms.length === 0 ? [fallback] : terms));
}

/** These list their values, so each must be one that the field could hold. */
const LISTS_VALUES = new Set(['terms', 'cardinality']);

function missingTerm(missing: unknown, about: Values['about'], name: string, context: SearchContext): Term {
  const { type, kind, format, zone, isWhole } = about;
  if (kind === 'point') return parsePoint(missing);
  const given = read(`${name}] [missing`, scalar, missing);
  if (format) return parseDateMath(given, format, context.now, { zone });
  if (type === 'boolean') return parseBoolean(given);
  if (kind === 'text') return type === 'ip' ? parseAddress(given) : String(given);
  const number = parseNumber(given);
  if (isWhole && LISTS_VALUES.has(name) && !Number.isInteger(number))
    throw illegalArgument(`[${name}] cannot use [${given}] as [missing] among whole numbers`);
  return number;
}
