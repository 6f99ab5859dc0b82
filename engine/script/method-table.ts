import type { Value } from './values';

/** Methods by name. A name ends with the number of arguments, as Painless overloads by that alone. */
export type Methods<Self> = Record<`${string}/${number}`, (self: Self, a: Value, b: Value) => Value>;

export const table = <Self>(methods: Methods<Self>) => new Map(Object.entries(methods));
