import { at, obtain } from '@/lib/arrays';
import { compareTerms, type Term } from '../common/term';
import { Dictionary, MISSING } from './dictionary';

/** Hands out a draft cell for each distinct term or list as it comes, and puts them in order at the end. */
export class DictionaryBuilder {
  /** By draft cell: a term, or the draft cells of a list. */
  private readonly entries: (Term | number[])[] = [[]];
  private readonly scalars = new Map<number | string, number>();
  private readonly points = new Map<number, Map<number, number>>();
  private readonly lists = new Map<string, number>();

  /** The last term, for as long as all are numbers that come in order. Those need no map, and no sorting. */
  private highest: number | undefined = Number.NEGATIVE_INFINITY;

  get draftCount(): number {
    return this.entries.length;
  }

  term(term: Term): number {
    if (this.highest !== undefined) {
      if (typeof term === 'number' && term > this.highest) {
        this.highest = term;
        return this.entries.push(term) - 1;
      }
      this.highest = undefined;
      for (const [draft, entry] of this.entries.entries())
        if (typeof entry === 'number') this.scalars.set(entry, draft);
    }
    if (typeof term !== 'object') return this.scalars.get(term) ?? this.append(this.scalars, term, term);
    const byLongitude = this.points.get(term.lat) ?? obtain(this.points, term.lat, () => new Map());
    return byLongitude.get(term.lon) ?? this.append(byLongitude, term.lon, term);
  }

  values(terms: readonly Term[]): number {
    if (terms.length <= 1) return terms[0] === undefined ? MISSING : this.term(terms[0]);
    // As in Lucene's doc values, a repeated keyword counts once and a repeated number each time.
    const drafts = (typeof terms[0] === 'string' ? [...new Set(terms)] : terms).map((term) => this.term(term));
    if (drafts.length === 1) return at(drafts, 0);
    const key = drafts.sort((a, b) => a - b).join();
    return this.lists.get(key) ?? this.append(this.lists, key, drafts);
  }

  termOf(draft: number): Term {
    const entry = at(this.entries, draft);
    if (Array.isArray(entry)) throw new RangeError(`draft cell ${draft} is not a single term`);
    return entry;
  }

  /** The dictionary, and the final cell of each draft. Drafts that `used` does not mark are left out. */
  finish(used = new Uint8Array(this.draftCount).fill(1)): { dictionary: Dictionary; cellOf: Int32Array } {
    const { entries } = this;
    const isKept = used.slice();
    const lists: [draft: number, members: number[]][] = [];
    for (const draft of this.lists.values()) {
      const members = entries[draft];
      if (!used[draft] || !Array.isArray(members)) continue;
      lists.push([draft, members]);
      isKept[draft] = 0;
      for (const member of members) isKept[member] = 1;
    }
    const kept: number[] = [];
    for (let draft = 1; draft < entries.length; draft++) if (isKept[draft]) kept.push(draft);
    const sorted = this.highest === undefined ? this.inTermOrder(kept) : kept;
    const cellOf = new Int32Array(this.draftCount);
    let cell = MISSING;
    for (const draft of sorted) cellOf[draft] = ++cell;
    for (const [draft] of lists) cellOf[draft] = ++cell;
    const dictionary = new Dictionary(
      sorted.map((draft) => this.termOf(draft)),
      lists.map(([, members]) => members.map((member) => at(cellOf, member)).sort((a, b) => a - b)),
    );
    return { dictionary, cellOf };
  }

  private inTermOrder(drafts: number[]): number[] {
    const terms = drafts.map((draft) => this.termOf(draft));
    if (!terms.every((term) => typeof term === 'number'))
      return drafts.sort((a, b) => compareTerms(this.termOf(a), this.termOf(b)));
    // A typed array sorts natively, in the same order: NaN last.
    new Float64Array(terms).sort().forEach((term, place) => {
      drafts[place] = this.scalars.get(term) ?? MISSING;
    });
    return drafts;
  }

  private append<Key>(known: Map<Key, number>, key: Key, entry: Term | number[]): number {
    known.set(key, this.entries.length);
    return this.entries.push(entry) - 1;
  }
}
