import { usePathname, useSearchParams } from 'next/navigation';
import { useSyncExternalStore } from 'react';
import { changeAddress, currentQuery, onAddressChange } from './address';

/** Changes to the same thing within this time are one gesture, and so one step for Back. */
const GESTURE_MS = 700;
let lastChange = { names: '', at: 0 };

export type AddressChange<Name extends string> = Partial<Record<Name, string | null>>;

function change(changes: AddressChange<string>, isContinuous = false): void {
  const names = Object.keys(changes).join();
  const continues = isContinuous && names === lastChange.names && Date.now() - lastChange.at < GESTURE_MS;
  if (changeAddress(changes, continues)) lastChange = { names, at: Date.now() };
}

/** Part of the view's state. All of it lives in the address, so links and Back work. `isContinuous` marks dragging and typing. */
export function useAddress<const Name extends string>(
  ...names: Name[]
): [get: (name: Name) => string | undefined, change: (changes: AddressChange<Name>, isContinuous?: boolean) => void] {
  const [path, routed] = [usePathname(), useSearchParams()];
  // As text, so that a change to other names renders nothing here.
  const part = (query: URLSearchParams) =>
    new URLSearchParams([...query].filter(([key]) => names.some((name) => name === key))).toString();
  const values = new URLSearchParams(
    useSyncExternalStore(
      onAddressChange,
      // A page is rendered before the address becomes its own.
      () => part(location.pathname === path ? currentQuery() : routed),
      () => part(routed),
    ),
  );
  return [(name) => values.get(name) ?? undefined, change];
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
