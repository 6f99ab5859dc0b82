/*
 * The address's query, as a store. It is written past Next's router, which takes such a change in later and then
 * writes it again: on a busy page that undoes any newer change, and it cancels a link that is being followed.
 */

/** Safari refuses more than 100 writes to the history in 30 seconds. */
const WRITE_GAP_MS = 350;

const listeners = new Set<() => void>();
/** What a gesture has changed and the address does not show yet. */
let unwritten: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function notify(): void {
  for (const listener of listeners) listener();
}

function forgetUnwritten(): void {
  clearTimeout(timer);
  timer = undefined;
  unwritten = undefined;
}

const addressWith = (query: string) => location.pathname + (query && `?${query}`) + location.hash;

// Given its own state back, the router takes a write for one of its own and leaves it be.
function catchUp(): void {
  if (unwritten !== undefined) history.replaceState(history.state, '', addressWith(unwritten));
  forgetUnwritten();
}

if (typeof window !== 'undefined') {
  // No event tells of a link to the page that is already open.
  const pushState = history.pushState.bind(history);
  history.pushState = (...entry) => {
    catchUp();
    pushState(...entry);
    // The router calls this while React commits, when nothing may be updated.
    queueMicrotask(notify);
  };
  addEventListener('popstate', () => {
    forgetUnwritten();
    notify();
  });
}

export function onAddressChange(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const currentQuery = () => new URLSearchParams(unwritten ?? location.search);

/** Null takes a name out. A change is a step for Back, unless it continues a gesture. Tells whether anything changed. */
export function changeAddress(changes: Partial<Record<string, string | null>>, continues: boolean): boolean {
  const next = currentQuery();
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) next.delete(name);
    else if (value !== undefined) next.set(name, value);
  }
  if (next.toString() === currentQuery().toString()) return false;
  // Points and times are easier to read with their punctuation.
  const query = next.toString().replace(/%(2C|3A|3B)/g, (escaped) => decodeURIComponent(escaped));
  if (continues) {
    unwritten = query;
    timer ??= setTimeout(catchUp, WRITE_GAP_MS);
  } else history.pushState(history.state, '', addressWith(query));
  notify();
  return true;
}
