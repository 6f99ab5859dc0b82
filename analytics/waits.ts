import { oncePer } from '@/lib/once-per';
import type { Store } from '@/store/store';

/** Something that a system's reports are waiting for. */
export interface Wait {
  system: string;
  /** Such as "Going through the days". */
  what: string;
  /** In days. */
  done: number;
  total: number;
}

const boardOf = oncePer((_: Store) => ({ waits: new Set<Wait>(), listeners: new Set<(wait: Wait) => void>() }));

/** Of what this process is working out for a system, that which has furthest to go. */
export function waitOf(store: Store, system: string): Wait | undefined {
  const left = ({ done, total }: Wait) => total - done;
  return [...boardOf(store).waits].filter((wait) => wait.system === system).sort((a, b) => left(b) - left(a))[0];
}

/** Calls `listener` at every step of every wait, until the function that it returns is called. */
export function watchWaits(store: Store, listener: (wait: Wait) => void): () => void {
  const { listeners } = boardOf(store);
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

function begin(store: Store, system: string, what: string) {
  const { waits, listeners } = boardOf(store);
  const wait = { system, what, done: 0, total: 0 };
  return {
    advance(done: number, total: number): void {
      waits.add(Object.assign(wait, { done, total }));
      for (const listener of listeners) listener(waitOf(store, system) ?? wait);
    },
    end: () => void waits.delete(wait),
  };
}

/** Runs work that may take long, and that says how far it has come. */
export async function waitFor<T>(
  store: Store,
  system: string,
  what: string,
  work: (onProgress: (done: number, total: number) => void) => Promise<T>,
): Promise<T> {
  const { advance, end } = begin(store, system, what);
  try {
    return await work(advance);
  } finally {
    end();
  }
}

/** The same for a loop over the parts of a range. It is silent during the first, which may wait for digests. */
export function* waitThrough<T>(store: Store, system: string, what: string, parts: T[], daysIn: (part: T) => number) {
  const { advance, end } = begin(store, system, what);
  const total = parts.reduce((sum, part) => sum + daysIn(part), 0);
  let done = 0;
  try {
    for (const part of parts) {
      yield part;
      done += daysIn(part);
      advance(done, total);
    }
  } finally {
    end();
  }
}
