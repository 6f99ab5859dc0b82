/** An element that the caller knows is there. A miss is a bug, and fails loudly. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`no element ${index} among ${items.length}`);
  return item;
}

/** The first of `low` to `high - 1` that passes a test which, once passed, stays passed; `high` if none does. */
export function firstWhere(low: number, high: number, test: (index: number) => boolean): number {
  let from = low;
  let to = high;
  while (from < to) {
    const middle = Math.floor((from + to) / 2);
    if (test(middle)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/** The value under `key`, made on first use. */
export function obtain<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

/** Replaces each number with the entry that it points to in `table`. */
export function lookUpAll(numbers: Int32Array, table: Int32Array): Int32Array {
  for (let i = 0; i < numbers.length; i++) numbers[i] = table[numbers[i] ?? 0] ?? 0;
  return numbers;
}
