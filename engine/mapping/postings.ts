import { at, obtain } from '@/lib/arrays';
import type { Token } from '../analysis/token';
import type { Term } from '../common/term';
import type { Column } from '../segment/column';
import { MISSING } from '../segment/dictionary';
import { RowSet, RowSetBuilder } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import type { Field } from './field';
import { unpackSequence } from './sequence';

/** Where one term occurs. */
class Posting {
  /** The cells of the column that hold it, ascending. */
  cells: number[] = [];
  /** The rows that hold it, and its occurrences in them all. Deleted rows count, as they do in Lucene. */
  documents = 0;
  occurrences = 0;
  private starts: number[] = [];
  private positions: number[] = [];

  add(cell: number, position: number): void {
    if (this.cells.at(-1) !== cell) {
      this.cells.push(cell);
      this.starts.push(this.positions.length);
    }
    this.positions.push(position);
  }

  /** An array that has grown keeps room for at least 16 more, and most terms occur once. A copy keeps none. */
  trim(): void {
    this.cells = this.cells.slice();
    this.starts = this.starts.slice();
    this.positions = this.positions.slice();
  }

  /** `entry` is an index into `cells`. */
  frequencyAt(entry: number): number {
    return (this.starts[entry + 1] ?? this.positions.length) - at(this.starts, entry);
  }

  positionsAt(entry: number): number[] {
    return this.positions.slice(this.starts[entry], this.starts[entry + 1]);
  }
}

/** The tokens of what a column holds for one row. A keyword is its own token. */
export function tokensOf({ text }: Field, values: Term[]): Pick<Token, 'term' | 'position'>[] {
  if (text) return text.analyzer.analyzeAll(values.flatMap(unpackSequence), text.gap);
  return values.map((value, position) => ({ term: String(value), position }));
}

/**
 * The inverted index of one field of one segment. It is worked out from the field's column when a query first needs
 * it, and then cached, so writes and merges know nothing of it. It leads from a term to cells and from a cell to rows:
 * a text that a million rows repeat is analysed, matched and scored once.
 */
export class Postings {
  readonly terms = new Map<string, Posting>();
  /** By cell: the length that norms are made from. */
  readonly lengths: Int32Array;
  /** The rows with any token, and the tokens in them all. */
  readonly documents: number = 0;
  readonly occurrences: number = 0;
  readonly bytes: number;
  /** By cell: its rows, as pairs of start and end. */
  private readonly runs: number[][];

  static of(segment: Segment, field: Field, checkpoint: () => void): Postings {
    const build = () => new Postings(segment.column(field.path), segment.rowCount, field, checkpoint);
    return segment.data.cache.get('column', segment.id, `/postings/${field.path}`, Postings, build);
  }

  constructor(column: Column, rowCount: number, field: Field, checkpoint: () => void) {
    const { dictionary } = column;
    const runs = Array.from({ length: dictionary.cellCount }, (): number[] => []);
    this.lengths = new Int32Array(dictionary.cellCount);
    const rowCounts = new Int32Array(dictionary.cellCount);
    column.scan(RowSet.all(rowCount), (start, end, cell) => {
      at(runs, cell).push(start, end);
      rowCounts[cell] = at(rowCounts, cell) + end - start;
    });
    // Copied to drop their spare room, as a posting's arrays are.
    this.runs = runs.map((bounds) => bounds.slice());
    let tokenCount = 0;
    for (let cell = MISSING + 1; cell < dictionary.cellCount; cell++) {
      checkpoint();
      const rows = at(rowCounts, cell);
      let [length, previous] = [0, -1];
      for (const { term, position } of tokensOf(field, dictionary.valuesOf(cell))) {
        const posting = obtain(this.terms, term, () => new Posting());
        const isFirst = posting.cells.at(-1) !== cell;
        if (!isFirst && !field.hasFrequencies) continue;
        posting.add(cell, position);
        posting.documents += isFirst ? rows : 0;
        posting.occurrences += rows;
        this.occurrences += rows;
        // A synonym does not make a text longer.
        if (position !== previous || !field.hasFrequencies) length++;
        previous = position;
        tokenCount++;
      }
      this.lengths[cell] = length;
      if (length > 0) this.documents += rows;
    }
    for (const posting of this.terms.values()) posting.trim();
    this.bytes = tokenCount * 24 + this.terms.size * 300 + dictionary.cellCount * 80 + column.ends.length * 16;
  }

  rowsOf(cells: Iterable<number>): RowSet {
    const found: [number, number][] = [];
    for (const cell of new Set(cells)) {
      const runs = at(this.runs, cell);
      for (let i = 0; i < runs.length; i += 2) found.push([at(runs, i), at(runs, i + 1)]);
    }
    const rows = new RowSetBuilder();
    for (const [start, end] of found.sort(([a], [b]) => a - b)) rows.add(start, end);
    return rows.build();
  }

  /** By cell: how often any of the terms occurs there. */
  frequencies(terms: readonly string[]): Map<number, number> {
    const found = new Map<number, number>();
    for (const posting of terms.flatMap((term) => this.terms.get(term) ?? [])) {
      posting.cells.forEach((cell, entry) => {
        found.set(cell, (found.get(cell) ?? 0) + posting.frequencyAt(entry));
      });
    }
    return found;
  }

  /** By cell: where any of the terms occurs there, ascending. */
  positions(terms: readonly string[]): Map<number, number[]> {
    const found = new Map<number, number[]>();
    for (const posting of terms.flatMap((term) => this.terms.get(term) ?? [])) {
      posting.cells.forEach((cell, entry) => {
        const [before, own] = [found.get(cell), posting.positionsAt(entry)];
        found.set(cell, before ? before.concat(own).sort((a, b) => a - b) : own);
      });
    }
    return found;
  }
}

/** One field over all segments of an index: what scores and suggestions are worked out from. */
export class Vocabulary {
  private readonly parts: Postings[];
  readonly documents: number;
  readonly occurrences: number;

  constructor(segments: readonly Segment[], field: Field, checkpoint: () => void) {
    this.parts = segments.map((segment) => Postings.of(segment, field, checkpoint));
    this.documents = this.sum((part) => part.documents);
    this.occurrences = this.sum((part) => part.occurrences);
  }

  terms(): Set<string> {
    const all = new Set<string>();
    for (const part of this.parts) for (const term of part.terms.keys()) all.add(term);
    return all;
  }

  documentsWith(term: string): number {
    return this.sum((part) => part.terms.get(term)?.documents ?? 0);
  }

  occurrencesOf(term: string): number {
    return this.sum((part) => part.terms.get(term)?.occurrences ?? 0);
  }

  private sum(figure: (part: Postings) => number): number {
    return this.parts.reduce((total, part) => total + figure(part), 0);
  }
}
