import { parseAsString, useQueryStates } from 'nuqs';
import { useCallback, useMemo } from 'react';

/** Changes to the same thing within this time are one gesture, and so one step for Back. */
const GESTURE_MS = 700;
let lastChange = { names: '', at: 0 };

export type AddressChange<Name extends string> = Partial<Record<Name, string | null>>;

/** Part of the view's state. All of it lives in the address, so links and Back work. `isContinuous` marks dragging and typing. */
export function useAddress<const Name extends string>(...names: Name[]) {
  const key = names.join();
  const parsers = useMemo(() => Object.fromEntries(key.split(',').map((name) => [name, parseAsString])), [key]);
  const [values, setValues] = useQueryStates(parsers);
  const change = useCallback(
    (changes: AddressChange<Name>, isContinuous = false) => {
      const changed = Object.keys(changes).join();
      const continues = isContinuous && changed === lastChange.names && Date.now() - lastChange.at < GESTURE_MS;
      lastChange = { names: changed, at: Date.now() };
      void setValues(changes, { history: continues ? 'replace' : 'push' });
    },
    [setValues],
  );
  const get = (name: Name) => values[name] ?? undefined;
  return [get, change] as const;
}

/** One of a few choices, the first being the default, which the address leaves out. */
export function useChoice<const Choice extends string>(name: string, choices: readonly [Choice, ...Choice[]]) {
  const [get, change] = useAddress(name);
  const value = choices.find((choice) => choice === get(name)) ?? choices[0];
  return [value, (next: Choice) => change({ [name]: next === choices[0] ? null : next })] as const;
}

/** A whole number within bounds. */
export function useWhole(name: string, fallback: number, min: number, max: number) {
  const [get, change] = useAddress(name);
  const given = Number(get(name) ?? Number.NaN);
  const value = Number.isInteger(given) && given >= min && given <= max ? given : fallback;
  return [value, (next: number) => change({ [name]: next === fallback ? null : String(next) }, true)] as const;
}
