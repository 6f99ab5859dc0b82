import { DateFormat } from '@/lib/time/date-format';
import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { dateOrTime } from '@/lib/time/range';
import { parseSpan, typed } from '@/lib/values';
import { Scope } from '../scope';

const MOST_HORIZONS = 144;

/** A bare number is minutes. */
const parseHorizon = (text: string) => parseSpan(/^\d+$/.test(text) ? `${text}m` : text, 10 * MINUTE, DAY);

export const horizon = typed('a span from 10m to 24h, such as 90m', parseHorizon);

/** Ascending, each once. */
export const horizons = typed('a span from 10m to 24h, or several, such as 30m,1h,3h', (text) => {
  const parts = text.split(',');
  const spans = parts.flatMap((part) => parseHorizon(part.trim()) ?? []);
  const isWhole = spans.length === parts.length && spans.length <= MOST_HORIZONS;
  return isWhole ? [...new Set(spans)].sort((a, b) => a - b) : undefined;
});

export const origin = dateOrTime.optional().describe('the moment to look ahead from (the newest observation)');

/** The moment that `at` names, or else that of the newest observation, if there is one. */
export async function originOf(scope: Scope, at: string | undefined): Promise<number | undefined> {
  if (at === undefined) return (await scope.extent())?.last;
  return Math.floor(DateFormat.DEFAULT.parse(at, { zone: scope.timeZone }) / SECOND) * SECOND;
}

/** The scope with its stations named and placed as they were at an origin. */
export function scopeAt({ store, system, parameters, signal }: Scope, origin: number): Scope {
  const to = new Date(origin + SECOND).toISOString();
  return new Scope(store, system, { ...parameters, from: undefined, to }, signal);
}

const REPLAYED = 7 * DAY;

/** What a replay covers: the range, or without `from` the last week of it. Undefined if nothing was observed then. */
export async function replayRange(scope: Scope) {
  const observed = await scope.observedRange();
  if (!observed || scope.range.from !== undefined) return observed;
  return { ...observed, from: Math.max(observed.from, Math.ceil((observed.to - REPLAYED) / HOUR) * HOUR) };
}
