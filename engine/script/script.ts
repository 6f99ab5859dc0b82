import * as z from 'zod';
import { illegalArgument } from '../errors';
import { type JsonObject, jsonObject, read } from '../json';
import { LIMITS } from '../limits';
import type { Field } from '../mapping/field';
import type { Term } from '../term';
import { Interpreter } from './interpreter';
import { ScriptParser } from './parser';
import type { Statement } from './tree';
import { fromJson, Instant, Point, type Value } from './values';

const schema = z.strictObject({
  source: z.string(),
  lang: z.literal('painless').optional(),
  params: jsonObject.default({}),
});

/** A script in the part of Painless that docs/engine.md describes, parsed and checked. */
export class Script {
  /** The fields that it reads through `doc`. */
  readonly fields: string[];
  private readonly tree: Statement;
  private readonly params: JsonObject;

  /** `variables` names what the script is given beside `params` and `doc`, such as `_value`. */
  constructor(json: unknown, variables: string[] = []) {
    const { source, params } = read('script', schema, typeof json === 'string' ? { source: json } : json);
    if (source.length > LIMITS.scriptLength)
      throw illegalArgument(`a script may be ${LIMITS.scriptLength} characters at most`);
    this.params = params;
    const parser = new ScriptParser(source, ['params', ...variables], this.freshParams());
    this.tree = parser.script();
    this.fields = [...parser.fields];
  }

  run(docValues: (field: string) => Value[], variables: Value[] = []): Value {
    return new Interpreter([this.freshParams(), ...variables], docValues).run(this.tree);
  }

  /** A copy for each run, so that no run can affect the next. */
  private freshParams(): Map<string, Value> {
    return new Map(Object.entries(this.params).map(([name, json]) => [name, fromJson(json)]));
  }
}

/** A term as a script sees it. */
export function scriptValue(field: Field, term: Term): Value {
  if (typeof term !== 'number') return typeof term === 'string' ? term : new Point(term);
  if (field.type === 'boolean') return term === 1;
  if (field.format) return new Instant(term);
  return field.isWhole ? BigInt(term) : term;
}
