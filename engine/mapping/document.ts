import { obtain } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { Double, isObject, type JsonObject, show } from '@/lib/json';
import { mapperError } from '../common/errors';
import { doubleText, exactText, withoutDoubles } from '../common/json-text';
import { LIMITS } from '../common/limits';
import type { Term } from '../common/term';
import type { ColumnValue, ParsedDocument } from '../segment/parsed-document';
import { Shape, type Spelling } from '../segment/shape';
import { completionEntries } from './completion-field';
import { definitionAt } from './definition';
import type { Field } from './field';
import { type Mapping, ObjectField } from './mapping';
import { packSequence } from './sequence';
import { spellingOf } from './spelling';

/** A value that a plain field has been given. Documents repeat their values, so each is checked once and then shared. */
interface FieldValue<Mark> extends ColumnValue<Mark> {
  readonly raw: unknown;
  readonly field: Field;
  readonly how: Spelling | undefined;
}

/** Text is analysed when it is searched. One this long is tried now, so that it fails its write and not every search. */
const LONG_TEXT = 50_000;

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
  private source: JsonObject = {};
  private values: ColumnValue<Mark>[] = [];
  /** By path, the values whose order matters: text, and nested objects. */
  private sequences: Map<string, string[]> | undefined;
  private nestedObjects = 0;
  private shape: Shape | undefined;
  private addition: JsonObject | undefined;

  /** `top` is a nested object, to parse its objects as documents of their own. */
  constructor(
    readonly mapping: Mapping,
    private readonly top = mapping.root,
  ) {
    this.root = new Member('', top);
  }

  /** For a document with a new field, returns instead a parser whose mapping has that field. */
  parse(source: JsonObject): ParsedDocument<Mark> | DocumentParser<Mark> {
    this.source = source;
    this.values = [];
    this.nestedObjects = 0;
    this.shape = this.top.isEnabled ? this.emptyShape : undefined;
    this.sequences = this.addition = undefined;
    if (this.top.isEnabled) this.readObject(this.root, source);
    // One field at a time: an array of objects may suggest two types for a field, and the first must win.
    if (this.addition) return new DocumentParser(this.mapping.merge(this.addition));
    this.addSequences();
    const { values, shape, nestedObjects } = this;
    return this.mapping.storesSource && !this.top.isNested
      ? { source, values, shape, nestedObjects }
      : { source: undefined, values, shape: undefined, nestedObjects };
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
    const { last } = member;
    const known = last !== undefined && last.raw === raw ? last : member.seen.get(raw);
    if (known) this.add(member, known);
    else this.readNewValue(member, raw, depth);
  }

  /** Apart from `readValue`, which is thus small enough to be inlined. */
  private readNewValue(member: Member<Mark>, raw: unknown, depth: number): void {
    const { field, object } = member;
    if (Array.isArray(raw) && !(field?.kind === 'point' && isNumber(raw[0]))) {
      if (depth >= LIMITS.objectDepth) throw mapperError(`the arrays in [${member.name}] are nested too deeply`);
      this.shape = undefined;
      for (const item of raw) this.readValue(member, item, depth + 1);
    } else if (object) {
      this.readInner(member, object, raw);
    } else if (field?.isPlain) {
      const term = termOf(field, raw);
      if (term === undefined) this.shape = undefined;
      else
        member.seen.set(
          raw,
          this.add(member, { raw, field, term, how: spellingOf(field, raw, term), mark: undefined }),
        );
    } else if (field) {
      const term = this.index(field, raw);
      const how = term === undefined || field.copyTo.length > 0 ? undefined : spellingOf(field, raw, term);
      this.shape = how && this.shape?.followedBy(field, how);
      for (const path of field.copyTo) this.copy(path, raw);
    }
  }

  private add(member: Member<Mark>, value: FieldValue<Mark>): FieldValue<Mark> {
    member.last = value;
    this.values.push(value);
    this.shape = value.how === undefined ? undefined : this.shape?.followedBy(value.field, value.how);
    return value;
  }

  /** Gives a value to a field and its multi-fields. Returns the term, if it is all that the field's column will hold. */
  private index(field: Field, raw: unknown): Term | undefined {
    if (field.completion) {
      for (const entry of raw === null
        ? []
        : completionEntries(field.path, field.completion, withoutDoubles(raw), this.source)) {
        this.values.push({ field, term: JSON.stringify(entry), mark: undefined });
        for (const inner of field.multiFields) this.index(inner, inner.completion ? raw : entry.input);
      }
      return undefined;
    }
    for (const inner of field.multiFields) this.index(inner, raw);
    const isTooLong = typeof raw !== 'object' && String(raw).length > (field.ignoreAbove ?? Number.POSITIVE_INFINITY);
    const term = isTooLong ? undefined : termOf(field, raw);
    if (term === undefined) return undefined;
    if (field.text) {
      if (String(term).length > LONG_TEXT) field.text.analyzer.analyze(String(term));
      return this.append(field.path, String(term));
    }
    this.values.push({ field, term, mark: undefined });
    return term;
  }

  private append(path: string, value: string): string {
    this.sequences ??= new Map();
    obtain(this.sequences, path, () => []).push(value);
    return packSequence([value]);
  }

  private addSequences(): void {
    if (!this.sequences) return;
    for (const [path, all] of this.sequences)
      this.values.push({ field: { path }, term: packSequence(all), mark: undefined });
  }

  private copy(path: string, raw: unknown): void {
    const target = this.mapping.fields.get(path);
    if (target) this.index(target, raw);
    else if (this.mapping.objects.has(path)) throw mapperError(`cannot copy to [${path}], which is an object`);
    else this.introduce(this.mapping.root, path, raw);
  }

  private readInner(member: Member<Mark>, object: ObjectField, value: unknown): void {
    const before = this.values.length;
    if (!object.isEnabled || value === null) {
      this.shape = undefined;
    } else if (!isObject(value)) {
      throw mapperError(`[${object.path}] is mapped as an object, but found [${show(value)}]`);
    } else if (object.isNested) {
      // It is read only to be checked. Its fields get columns when a query first needs them.
      const { sequences } = this;
      this.sequences = undefined;
      this.readObject(member, value);
      this.values.length = before;
      this.sequences = sequences;
      this.shape = undefined;
      this.nestedObjects++;
      this.append(object.path, exactText(value));
    } else {
      const { shape } = this;
      this.readObject(member, value);
      if (this.shape === shape) this.shape = undefined;
    }
  }

  private readUnmapped(parent: Member<Mark>, name: string, value: unknown): void {
    this.shape = undefined;
    const dot = name.indexOf('.');
    if (dot > 0) this.readObject(parent, { [name.slice(0, dot)]: { [name.slice(dot + 1)]: value } });
    else if (parent.object) this.introduce(parent.object, parent.object.pathOf(name), value);
  }

  private introduce({ dynamic }: ObjectField, path: string, value: unknown): void {
    if (dynamic === 'strict') {
      const reason = `mapping set to strict, dynamic introduction of [${path}] is not allowed`;
      throw new CodedError(400, 'strict_dynamic_mapping_exception', reason);
    }
    const definition = dynamic && !this.addition && this.mapping.dynamicRules.definitionOf(path, value);
    if (definition) this.addition = definitionAt(path, definition);
  }
}

const isNumber = (value: unknown) => typeof value === 'number' || value instanceof Double;

/** The term for a value of a source. An empty text, as a CSV file has, is no number. */
export function termOf(field: Field, value: unknown): Term | undefined {
  const isBlank = value === '' && field.kind === 'number' && !field.format && field.type !== 'boolean';
  if (value === null || isBlank) return field.nullValue;
  try {
    if (!(value instanceof Double)) return field.parse(value);
    return field.parse(field.kind === 'text' ? doubleText(value.value) : value.value);
  } catch (error) {
    if (!(error instanceof CodedError)) throw error;
    throw mapperError(`failed to parse field [${field.path}] of type [${field.type}]: ${error.message}`);
  }
}
