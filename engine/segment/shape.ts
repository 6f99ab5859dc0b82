import * as z from 'zod';
import { isObject } from '@/lib/json';
import type { Term } from '../common/term';
import type { Field } from '../mapping/field';

// Most documents can be written out again from their columns. Such a document stores only its shape, which is the
// order and spelling of its fields, and shares that with its neighbours. The names below are part of the stored format.
const spelling = z.enum(['term', 'boolean', 'iso', 'iso-seconds']);
export type Spelling = z.infer<typeof spelling>;

export function spell(term: Term, how: Spelling): unknown {
  if (typeof term === 'object') return { lat: term.lat, lon: term.lon };
  if (how === 'term') return term;
  if (how === 'boolean') return term === 1;
  const iso = new Date(term).toISOString();
  return how === 'iso' ? iso : `${iso.slice(0, -'.000Z'.length)}Z`;
}

/** How to get `value` back from its term exactly, if that can be done. */
export function spellingOf(field: Field, value: unknown, term: Term): Spelling | undefined {
  if (value === term) return 'term';
  if (typeof value === 'boolean') return field.type === 'boolean' ? 'boolean' : undefined;
  if (typeof value === 'string') {
    return field.format && (['iso-seconds', 'iso'] as const).find((how) => spell(term, how) === value);
  }
  if (typeof term !== 'object' || !isObject(value)) return undefined;
  return value.lat === term.lat && value.lon === term.lon && Object.keys(value)[0] === 'lat' ? 'term' : undefined;
}

/** A node in a tree of the shapes seen so far, which finds a document's shape without building a string. */
export class Shape {
  private readonly branches: Shape[] = [];
  private encoded: string | undefined;

  constructor(
    private readonly before?: Shape,
    private readonly field?: Field,
    private readonly how?: Spelling,
  ) {}

  followedBy(field: Field, how: Spelling): Shape {
    const { branches } = this;
    for (let i = 0; i < branches.length; i++) {
      const branch = branches[i];
      if (branch?.field === field && branch.how === how) return branch;
    }
    const shape = new Shape(this, field, how);
    branches.push(shape);
    return shape;
  }

  get text(): string {
    this.encoded ??= JSON.stringify(this.steps());
    return this.encoded;
  }

  private steps(): unknown[] {
    return this.before ? [...this.before.steps(), [this.field?.path, this.how]] : [];
  }
}

const storedShape = z.array(z.tuple([z.string(), spelling]));

/** A stored shape's fields, in order. */
export const stepsOf = (shapeText: string) => storedShape.parse(JSON.parse(shapeText));
