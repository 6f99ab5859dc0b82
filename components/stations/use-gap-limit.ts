import { useSystem } from '../data/contexts';
import { DAY, HOUR, MINUTE } from '../data/format';

const SPAN_UNITS = new Map(Object.entries({ s: 1000, m: MINUTE, h: HOUR, d: DAY }));

/** How long one of the system's observations holds, in milliseconds. */
export function useGapLimit(): number {
  const { gapLimit } = useSystem();
  return Number.parseInt(gapLimit, 10) * (SPAN_UNITS.get(gapLimit.slice(-1)) ?? 0);
}
