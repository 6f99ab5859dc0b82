import { createRequire } from 'node:module';

/** A value that is made on first use. */
export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

/** A large CommonJS package, left unread until it is needed so that it adds nothing to start-up time. */
export const lazyPackage = <T>(name: string) => lazy<T>(() => createRequire(import.meta.url)(name));
