import { at } from '@/lib/arrays';

/** One word of a phrase: its place in the phrase, and its positions in a text, ascending. */
export interface Slot {
  readonly offset: number;
  readonly positions: readonly number[];
}

export interface PhraseMatch {
  /** The moves that would put the words in their places. */
  distance: number;
  positions: number[];
}

function exactMatches(slots: readonly Slot[]): PhraseMatch[] {
  const first = at(slots, 0);
  const sets = slots.map(({ offset, positions }) => ({ shift: offset - first.offset, has: new Set(positions) }));
  return first.positions
    .filter((start) => sets.every(({ shift, has }) => has.has(start + shift)))
    .map((start) => ({ distance: 0, positions: sets.map(({ shift }) => start + shift) }));
}

class Cursor {
  private index = 0;

  constructor(readonly slot: Slot) {}

  get position(): number {
    return at(this.slot.positions, this.index);
  }

  /** Where the phrase would start if this word were in its place. */
  get start(): number {
    return this.position - this.slot.offset;
  }

  advance(): boolean {
    return ++this.index < this.slot.positions.length;
  }
}

const byStart = (a: Cursor, b: Cursor) => a.start - b.start || a.slot.offset - b.slot.offset;

/** Moves on the later of any two words that stand on one token, as a repeated word must be found twice. */
function separate(cursors: Cursor[]): boolean {
  for (;;) {
    const clashing = cursors.find((a) =>
      cursors.some((b) => a.position === b.position && a.slot.offset > b.slot.offset),
    );
    if (!clashing) return true;
    if (!clashing.advance()) return false;
  }
}

/** Lucene's walk: the hindmost word moves on, and the tightest window before it overtakes another is a match. */
function sloppyMatches(slots: readonly Slot[], slop: number, checkpoint: () => void): PhraseMatch[] {
  const cursors = slots.map((slot) => new Cursor(slot));
  const matches: PhraseMatch[] = [];
  const window = (hindmost: Cursor) => ({
    distance: Math.max(...cursors.map(({ start }) => start)) - hindmost.start,
    positions: cursors.map(({ position }) => position),
  });
  for (let hasMore = separate(cursors); hasMore; ) {
    checkpoint();
    const hindmost = at(cursors.sort(byStart), 0);
    const next = at(cursors, 1).start;
    let best = window(hindmost);
    for (;;) {
      hasMore = hindmost.advance() && separate(cursors);
      if (!hasMore || hindmost.start > next) break;
      const later = window(hindmost);
      if (later.distance < best.distance) best = later;
    }
    if (best.distance <= slop) matches.push(best);
  }
  return matches;
}

export function phraseMatches(slots: readonly Slot[], slop: number, checkpoint: () => void): PhraseMatch[] {
  if (slots.some(({ positions }) => positions.length === 0)) return [];
  checkpoint();
  return slop === 0 || slots.length === 1 ? exactMatches(slots) : sloppyMatches(slots, slop, checkpoint);
}
