import { EngineError, mapperError } from '../errors';
import { isObject, type JsonObject, show } from '../json';
import { LIMITS } from '../limits';
import type { Term } from '../term';
import { detectType } from './dynamic';
import type { Field } from './field';
import { definitionAt, type Mapping, ObjectField } from './mapping';
import { Shape, type Spelling, spellingOf } from './shape';

/** A value that a field has been given. Documents repeat their values, so each is checked once and then shared. */
export interface FieldValue<Mark> {
  readonly raw: unknown;
  readonly field: Field;
  readonly term: Term;
  readonly how: Spelling | undefined;
  /** For the caller to note what it has made of this value. */
  mark: Mark | undefined;
}

/** A document checked against a mapping, and flattened. */
export interface ParsedDocument<Mark> {
  readonly source: JsonObject;
  readonly values: readonly FieldValue<Mark>[];
  /** Undefined when the columns cannot rebuild the source, which is then stored as it is. */
  readonly shape: Shape | undefined;
}

/** A mapped name, with what the documents so far have put under it. */
class Member<Mark> {
  readonly field: Field | undefined;
  readonly object: ObjectField | undefined;
  readonly children = new Map<string, Member<Mark>>();
  readonly seen = new Map<unknown, FieldValue<Mark>>();
  last: FieldValue<Mark> | undefined;
  /** The first child in the last document, and the name that followed this one: good guesses for the next. */
  first: Member<Mark> | undefined;
  next: Member<Mark> | undefined;

  constructor(
    readonly name: string,
    target: Field | ObjectField,
  ) {
    this.object = target instanceof ObjectField ? target : undefined;
    this.field = target instanceof ObjectField ? undefined : target;
    for (const [childName, child] of this.object?.children ?? [])
      this.children.set(childName, new Member(childName, child));
  }
}

/** Parses the documents of one bulk request against one mapping. */
export class DocumentParser<Mark> {
  private readonly root: Member<Mark>;
  private readonly emptyShape = new Shape();
  private values: FieldValue<Mark>[] = [];
  private shape: Shape | undefined;
  private addition: JsonObject | undefined;

  constructor(readonly mapping: Mapping) {
    this.root = new Member('', mapping.root);
  }

  /** For a document with a new field, returns instead a parser whose mapping has that field. */
  parse(source: JsonObject): ParsedDocument<Mark> | DocumentParser<Mark> {
    this.values = [];
    this.shape = this.emptyShape;
    this.addition = undefined;
    this.readObject(this.root, source);
    // One field at a time: an array of objects may suggest two types for a field, and the first must win.
    return this.addition
      ? new DocumentParser(this.mapping.merge(this.addition))
      : { source, values: this.values, shape: this.shape };
  }

  private readObject(parent: Member<Mark>, json: JsonObject): void {
    let previous: Member<Mark> | undefined;
    for (const name in json) {
      const value = json[name];
      if (value === undefined) continue;
      const guess: Member<Mark> | undefined = previous ? previous.next : parent.first;
      const member: Member<Mark> | undefined = guess?.name === name ? guess : parent.children.get(name);
      if (!member) {
        this.readUnmapped(parent, name, value);
        continue;
      }
      if (member !== guess && previous) previous.next = member;
      else if (member !== guess) parent.first = member;
      previous = member;
      this.readValue(member, value, 0);
    }
  }

  private readValue(member: Member<Mark>, raw: unknown, depth: number): void {
    const { last, field } = member;
    const known = last !== undefined && last.raw === raw ? last : member.seen.get(raw);
    if (known) {
      this.add(member, known);
    } else if (Array.isArray(raw) && !(field?.kind === 'point' && typeof raw[0] === 'number')) {
      if (depth >= LIMITS.objectDepth) throw mapperError(`the arrays in [${member.name}] are nested too deeply`);
      this.shape = undefined;
      for (const item of raw) this.readValue(member, item, depth + 1);
    } else if (!field) {
      this.readInner(member, raw);
    } else {
      const term = raw === null ? field.nullValue : parseTerm(field, raw);
      if (term === undefined) this.shape = undefined;
      else
        member.seen.set(
          raw,
          this.add(member, { raw, field, term, how: spellingOf(field, raw, term), mark: undefined }),
        );
    }
  }

  private add(member: Member<Mark>, value: FieldValue<Mark>): FieldValue<Mark> {
    member.last = value;
    this.values.push(value);
    this.shape = value.how === undefined ? undefined : this.shape?.followedBy(value.field, value.how);
    return value;
  }

  private readInner(member: Member<Mark>, value: unknown): void {
    const before = this.values.length;
    if (isObject(value)) this.readObject(member, value);
    else if (value !== null)
      throw mapperError(`[${member.object?.path}] is mapped as an object, but found [${show(value)}]`);
    if (this.values.length === before) this.shape = undefined;
  }

  private readUnmapped(parent: Member<Mark>, name: string, value: unknown): void {
    this.shape = undefined;
    const dot = name.indexOf('.');
    const { object } = parent;
    if (dot > 0) {
      this.readObject(parent, { [name.slice(0, dot)]: { [name.slice(dot + 1)]: value } });
    } else if (object?.dynamic === 'strict') {
      const reason = `mapping set to strict, dynamic introduction of [${object.pathOf(name)}] is not allowed`;
      throw new EngineError(400, 'strict_dynamic_mapping_exception', reason);
    } else if (object?.dynamic) {
      const type = detectType(value);
      if (type) this.addition ??= definitionAt(object.pathOf(name), { type });
    }
  }
}

function parseTerm(field: Field, value: unknown): Term {
  try {
    return field.parse(value);
  } catch (error) {
    if (!(error instanceof EngineError)) throw error;
    throw mapperError(`failed to parse field [${field.path}] of type [${field.type}]: ${error.message}`);
  }
}
