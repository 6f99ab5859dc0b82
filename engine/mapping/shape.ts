import { z } from 'zod';
import { isObject, type JsonObject, setOwn } from '../json';
import type { Term } from '../term';
import type { Field } from './field';

// Most documents can be written out again from their columns. Such a document stores only its shape, which is the
// order and spelling of its fields, and shares that with its neighbours. The names below are part of the stored format.
const spelling = z.enum(['term', 'boolean', 'iso', 'iso-seconds']);
type Spelling = z.infer<typeof spelling>;

function spell(term: Term, how: Spelling): unknown {
  if (typeof term === 'object') return { lat: term.lat, lon: term.lon };
  if (how === 'term') return term;
  if (how === 'boolean') return term === 1;
  const iso = new Date(term).toISOString();
  return how === 'iso' ? iso : `${iso.slice(0, -'.000Z'.length)}Z`;
}

let lastDate: { term: Term; value: string; how: Spelling | undefined } | undefined;

function dateSpelling(term: Term, value: string): Spelling | undefined {
  if (lastDate?.term !== term || lastDate.value !== value) {
    lastDate = { term, value, how: (['iso', 'iso-seconds'] as const).find((how) => spell(term, how) === value) };
  }
  return lastDate.how;
}

/** How to get `value` back from its term exactly, if that can be done. */
function spellingOf(field: Field, value: unknown, term: Term): Spelling | undefined {
  if (value === term) return 'term';
  if (typeof value === 'boolean') return field.type === 'boolean' ? 'boolean' : undefined;
  if (typeof value === 'string') return field.format ? dateSpelling(term, value) : undefined;
  if (typeof term !== 'object' || !isObject(value)) return undefined;
  return value.lat === term.lat && value.lon === term.lon && Object.keys(value)[0] === 'lat' ? 'term' : undefined;
}

/** A node in a tree of the shapes seen so far, which finds a document's shape without building a string. */
export class Shape {
  private readonly branches: { field: Field; how: Spelling; shape: Shape }[] = [];
  private encoded: string | undefined;

  constructor(private readonly last?: { before: Shape; path: string; how: Spelling }) {}

  /** This shape with one more value; undefined if the value cannot be rebuilt from its term. */
  followedBy(field: Field, value: unknown, term: Term): Shape | undefined {
    const how = spellingOf(field, value, term);
    if (how === undefined) return undefined;
    for (const branch of this.branches) if (branch.field === field && branch.how === how) return branch.shape;
    const shape = new Shape({ before: this, path: field.path, how });
    this.branches.push({ field, how, shape });
    return shape;
  }

  get text(): string {
    this.encoded ??= JSON.stringify(this.steps());
    return this.encoded;
  }

  private steps(): [string, Spelling][] {
    return this.last ? [...this.last.before.steps(), [this.last.path, this.last.how]] : [];
  }
}

const storedShape = z.array(z.tuple([z.string(), spelling]));

/** A function that writes out documents of one shape, given a way to look up their terms. */
export function sourceRebuilder(shapeText: string): (termAt: (path: string) => Term) => JsonObject {
  const steps = storedShape.parse(JSON.parse(shapeText)).map(([path, how]) => {
    const parents = path.split('.');
    return { path, how, name: parents.pop() ?? path, parents };
  });
  return (termAt) => {
    const source: JsonObject = {};
    for (const { path, how, name, parents } of steps) {
      setOwn(parents.reduce(childObject, source), name, spell(termAt(path), how));
    }
    return source;
  };
}

function childObject(parent: JsonObject, name: string): JsonObject {
  const existing = Object.hasOwn(parent, name) ? parent[name] : undefined;
  if (isObject(existing)) return existing;
  const child = {};
  setOwn(parent, name, child);
  return child;
}
