import * as z from 'zod';
import type { Term } from '../common/term';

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

/** A node in a tree of the shapes seen so far, which finds a document's shape without building a string. */
export class Shape {
  private readonly branches: Shape[] = [];
  private encoded: string | undefined;

  constructor(
    private readonly before?: Shape,
    private readonly field?: { readonly path: string },
    private readonly how?: Spelling,
  ) {}

  followedBy(field: { readonly path: string }, how: Spelling): Shape {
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
