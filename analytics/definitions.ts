import type { JsonObject } from '@/lib/json';
import type { Observation } from '@/store/observations/observation';
import { INSTALLED, RENTING, RETURNING, UNKNOWN } from '@/store/observations/runs';

// The one definition of each word that docs/metrics.md explains, as a clause for searches and as a test for code.

export type Counts = Pick<Observation, 'bicycles' | 'locks' | 'installed' | 'renting' | 'returning'>;

export interface Condition {
  clause: JsonObject;
  holds(counts: Counts): boolean;
}

const isOff = (flag: 'installed' | 'renting' | 'returning'): Condition => ({
  clause: { term: { [flag]: false } },
  holds: (counts) => !counts[flag],
});
const isZero = (count: 'bicycles' | 'locks'): Condition => ({
  clause: { term: { [count]: 0 } },
  holds: (counts) => counts[count] === 0,
});
const allOf = (...parts: Condition[]): Condition => ({
  clause: { bool: { filter: parts.map(({ clause }) => clause) } },
  holds: (counts) => parts.every(({ holds }) => holds(counts)),
});
const noneOf = (...parts: Condition[]): Condition => ({
  clause: { bool: { must_not: parts.map(({ clause }) => clause) } },
  holds: (counts) => !parts.some(({ holds }) => holds(counts)),
});

const ALWAYS: Condition = { clause: { match_all: {} }, holds: () => true };
const NEVER = noneOf(ALWAYS);

/** Installed, and not a rack with neither bikes nor free docks. */
export const usable = noneOf(isOff('installed'), allOf(isZero('bicycles'), isZero('locks')));
export const open = noneOf(isOff('installed'), isOff('renting'), isOff('returning'));
export const closed = noneOf(open);
export const countsDocks: Condition = {
  clause: { exists: { field: 'locks' } },
  holds: ({ locks }) => locks !== undefined,
};

const rents = allOf(usable, noneOf(isOff('renting')));
const takesReturns = allOf(usable, noneOf(isOff('returning')));

/** What an observation means for riders. With `overflow` a system takes returns beside a rack, so none is ever full. */
export function conditionsFor({ overflow }: { overflow: boolean }) {
  const docksKnown = allOf(usable, overflow ? ALWAYS : countsDocks);
  const noRoom = overflow ? NEVER : isZero('locks');
  return {
    usable,
    closed,
    rents,
    empty: allOf(rents, isZero('bicycles')),
    full: allOf(takesReturns, noRoom),
    hasBike: allOf(rents, noneOf(isZero('bicycles'))),
    /** Whether it can be told if there is room for a return. */
    docksKnown,
    hasDock: allOf(docksKnown, takesReturns, noneOf(noRoom)),
  };
}

export type ConditionName = keyof ReturnType<typeof conditionsFor>;

/** A bit for each condition, in what `classifier` returns. */
export const IS = {
  usable: 1,
  closed: 2,
  rents: 4,
  empty: 8,
  full: 16,
  hasBike: 32,
  docksKnown: 64,
  hasDock: 128,
} as const satisfies Record<ConditionName, number>;

/** The same conditions for hot loops: from a run's counts and flags to the `IS` bits that hold. */
export function classifier(system: { overflow: boolean }): (bicycles: number, locks: number, flags: number) => number {
  const bitOf: Record<string, number> = IS;
  const conditions = Object.entries(conditionsFor(system));
  // No condition tells one count above zero from another, so a small table holds every case.
  const table = Uint8Array.from({ length: 48 }, (_, key) => {
    const counts = {
      installed: (key & INSTALLED) > 0,
      renting: (key & RENTING) > 0,
      returning: (key & RETURNING) > 0,
      bicycles: (key >> 3) & 1,
      locks: key >> 4 === 2 ? undefined : key >> 4,
    };
    return conditions.reduce((bits, [name, { holds }]) => (holds(counts) ? bits | Number(bitOf[name]) : bits), 0);
  });
  return (bicycles, locks, flags) =>
    table[flags | (bicycles > 0 ? 8 : 0) | (locks === UNKNOWN ? 32 : locks > 0 ? 16 : 0)] ?? 0;
}

/** The share of a rack's docks that hold a bike, for a usable observation that counts its free docks. */
export const fillRatio = (bicycles: number, locks: number) => bicycles / (bicycles + locks);

export const DOCKS_SCRIPT = { source: "doc['bicycles'].value + doc['locks'].value" };

/** `fillRatio` for aggregations, with `field` above the line. */
export const fillScript = (field = 'bicycles') => ({
  source: `doc['${field}'].value / (double) (${DOCKS_SCRIPT.source})`,
});
