import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { read } from '../common/clause';
import { LIMITS } from '../common/limits';
import type { Term } from '../common/term';
import type { Field } from '../mapping/field';
import type { Mapping } from '../mapping/mapping';
import { type Arithmetic, arithmeticOf } from './arithmetic';
import { runtimeError } from './errors';
import { type Doc, Interpreter } from './interpreter';
import { ScriptParser } from './parser';
import { Time, Zone } from './time';
import type { Statement } from './tree';
import { fromJson, Point, type Value } from './values';

const schema = z.strictObject({
  source: z.union(
    [z.string(), z.number().transform(String)],
    'a script needs its text; stored scripts are not supported',
  ),
  lang: z.enum(['painless', 'mvel']).optional(),
  params: jsonObject.default({}),
});

const NO_DOCUMENT: Doc = { values: () => [], has: () => false };

/** A script in the part of Painless that docs/engine.md describes, parsed and checked. */
export class Script {
  /** The fields that it reads through `doc`. */
  readonly fields: string[];
  /** Whether it may read `params._source`, which is costly to provide. */
  readonly readsSource: boolean;
  /** The language of facets: the same syntax, but whole numbers divide as doubles. */
  readonly isMvel: boolean;
  private readonly tree: Statement;
  private readonly variablesRead: string[];
  private readonly params: JsonObject;

  /** `variables` names what the script is given beside `params` and `doc`, such as `_value`. */
  constructor(json: unknown, variables: string[] = []) {
    const { inline, ...given } = read('script', jsonObject, typeof json === 'string' ? { source: json } : json);
    const { source, lang, params } = read('script', schema, { source: inline, ...given });
    if (source.length > LIMITS.scriptLength)
      throw illegalArgument(`a script may be ${LIMITS.scriptLength} characters at most`);
    this.params = params;
    this.isMvel = lang === 'mvel';
    this.readsSource = /params\W+_source\b/.test(source);
    const parser = new ScriptParser(source, ['params', ...variables], this.freshParams());
    this.tree = parser.script();
    this.fields = [...parser.fields];
    this.variablesRead = variables.filter((_, i) => parser.usedSlots.has(i + 1));
  }

  reads(variable: string): boolean {
    return this.variablesRead.includes(variable);
  }

  run(doc: Doc, variables: Value[] = [], moreParams?: JsonObject): Value {
    return new Interpreter([this.freshParams(moreParams), ...variables], doc, this.isMvel).run(this.tree);
  }

  /** A quicker form of `run`, if the script is plain arithmetic under this mapping. */
  arithmetic(mapping: Mapping): Arithmetic | undefined {
    return this.isMvel ? undefined : arithmeticOf(this.tree, this.fields, mapping);
  }

  /** For a script that has no document to read. */
  runAlone(variables: Value[], moreParams?: JsonObject): Value {
    if (this.fields.length > 0) throw illegalArgument('[doc] cannot be used in this script');
    return this.run(NO_DOCUMENT, variables, moreParams);
  }

  /** A copy for each run, so that no run can affect the next. */
  private freshParams(more?: JsonObject): Map<Value, Value> {
    const params = new Map<Value, Value>();
    for (const name in this.params) params.set(name, fromJson(this.params[name]));
    for (const name in more) params.set(name, fromJson(more[name]));
    return params;
  }
}

/** `doc` for a row, whose terms in a field `termsOf` gives. */
export const docOf = (mapping: Mapping, termsOf: (path: string) => Term[]): Doc => ({
  has: (path) => mapping.fields.has(path),
  values(path) {
    const field = mapping.fields.get(path);
    if (!field) throw runtimeError(`No field found for [${path}] in mapping`);
    return termsOf(path).map((term) => scriptValue(field, term));
  },
});

/** A term as a script sees it. */
function scriptValue(field: Field, term: Term): Value {
  if (typeof term !== 'number') return typeof term === 'string' ? term : new Point(term);
  if (field.type === 'boolean') return term === 1;
  if (field.format) return new Time(term, 'ZonedDateTime', Zone.UTC, true);
  return field.isWhole ? BigInt(term) : term;
}
