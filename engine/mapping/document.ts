import { EngineError, mapperError } from '../errors';
import { isObject, type JsonObject, show } from '../json';
import { LIMITS } from '../limits';
import type { Term } from '../term';
import { DateFormat } from '../time/date-format';
import type { Field } from './field';
import { definitionAt, type Mapping, ObjectField } from './mapping';
import type { Shape } from './shape';

/** A document checked against a mapping and flattened: `terms[i]` belongs to `fields[i]`. */
export class ParsedDocument {
  readonly fields: Field[] = [];
  readonly terms: Term[] = [];
  /** Undefined when the columns cannot rebuild the source, which is then stored as it is. */
  shape: Shape | undefined;
  /** Mappings for the fields that were met for the first time, and skipped. */
  readonly additions: JsonObject[] = [];

  constructor(
    readonly source: JsonObject,
    readonly mapping: Mapping,
    emptyShape: Shape,
  ) {
    this.shape = emptyShape;
    this.readObject(mapping.root, source);
  }

  private readObject(object: ObjectField, json: JsonObject): void {
    for (const name of Object.keys(json)) {
      const value = json[name];
      if (value === undefined) continue;
      const child = object.children.get(name);
      if (child) this.readValue(child, value, 0);
      else this.readUnmapped(object, name, value);
    }
  }

  private readValue(target: Field | ObjectField, value: unknown, depth: number): void {
    if (Array.isArray(value) && !isPointPair(target, value)) {
      if (depth >= LIMITS.objectDepth) throw mapperError(`the arrays in [${target.path}] are nested too deeply`);
      this.shape = undefined;
      for (const item of value) this.readValue(target, item, depth + 1);
    } else if (target instanceof ObjectField) {
      this.readInner(target, value);
    } else if (value === null) {
      this.shape = undefined;
      if (target.nullValue !== undefined) this.add(target, target.nullValue);
    } else {
      const term = parseTerm(target, value);
      this.shape = this.shape?.followedBy(target, value, term);
      this.add(target, term);
    }
  }

  private readInner(object: ObjectField, value: unknown): void {
    const before = this.terms.length;
    if (isObject(value)) this.readObject(object, value);
    else if (value !== null) throw mapperError(`[${object.path}] is mapped as an object, but found [${show(value)}]`);
    if (this.terms.length === before) this.shape = undefined;
  }

  private readUnmapped(object: ObjectField, name: string, value: unknown): void {
    this.shape = undefined;
    const dot = name.indexOf('.');
    if (dot > 0) {
      this.readObject(object, { [name.slice(0, dot)]: { [name.slice(dot + 1)]: value } });
    } else if (object.dynamic === 'strict') {
      const reason = `mapping set to strict, dynamic introduction of [${object.pathOf(name)}] is not allowed`;
      throw new EngineError(400, 'strict_dynamic_mapping_exception', reason);
    } else if (object.dynamic) {
      const type = detectType(value);
      if (type) this.additions.push(definitionAt(object.pathOf(name), { type }));
    }
  }

  private add(field: Field, term: Term): void {
    this.fields.push(field);
    this.terms.push(term);
  }
}

const isPointPair = (target: Field | ObjectField, value: unknown[]) =>
  !(target instanceof ObjectField) && target.kind === 'point' && typeof value[0] === 'number';

function parseTerm(field: Field, value: unknown): Term {
  try {
    return field.parse(value);
  } catch (error) {
    if (!(error instanceof EngineError)) throw error;
    throw mapperError(`failed to parse field [${field.path}] of type [${field.type}]: ${error.message}`);
  }
}

function detectType(json: unknown): string | undefined {
  const value: unknown = [json].flat(LIMITS.objectDepth).find((item) => item !== null);
  if (typeof value === 'number') return Number.isInteger(value) ? 'long' : 'float';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'string') return value === undefined ? undefined : 'object';
  return /^\d{4}-\d\d-\d\d/.test(value) && DateFormat.DEFAULT.tryParse(value) !== undefined ? 'date' : 'keyword';
}

/** Parses a document, widening the mapping for its new fields. The result names the mapping that it used. */
export function parseDocument(source: JsonObject, mapping: Mapping, emptyShape: Shape): ParsedDocument {
  const document = new ParsedDocument(source, mapping, emptyShape);
  // One field a pass: an array of objects may suggest two types for a field, and the first must win.
  const [addition] = document.additions;
  return addition ? parseDocument(source, mapping.merge(addition), emptyShape) : document;
}
