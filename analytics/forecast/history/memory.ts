import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';

/** A name for some content. What is kept under it can never be stale. */
export const fingerprint = (...parts: (string | number)[]) =>
  createHash('sha1').update(parts.join('\n')).digest('base64');

/** Keeps what was lately worked out, within a budget. Requests that want the same thing at once share the work. */
export function memory<T extends object>(megabytes: number, bytesOf: (value: T) => number) {
  const kept = new LRUCache<string, T>({
    maxSize: megabytes * 2 ** 20,
    sizeCalculation: (value) => bytesOf(value) + 1,
  });
  const underWay = new Map<string, Promise<T>>();
  return async (key: string, make: () => Promise<T>): Promise<T> => {
    const known = kept.get(key) ?? underWay.get(key);
    if (known) return known;
    const work = make().finally(() => underWay.delete(key));
    underWay.set(key, work);
    const value = await work;
    kept.set(key, value);
    return value;
  };
}
