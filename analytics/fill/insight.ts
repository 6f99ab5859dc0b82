import { at, obtain } from '@/lib/arrays';
import { plural } from '@/lib/values';
import { keyText, type Totals } from './totals';

/** What the two curves show, in figures and in a sentence. The figures are fill ratios, or else mean bikes. */
export interface Insight {
  sentence: string;
  /** Set where the stations inside are too few; the sentence ends with it. */
  warning?: string;
  correlation: number;
  low: { hour: number; inside: number; outside: number };
  high: { hour: number; inside: number; outside: number };
}

/** What is inside: how many stations, and its name if it is not the centre. */
export interface Inside {
  stations: number;
  name?: string;
}

/** Fewer than this tell of their own street corners, not of a centre. */
const MIN_STATIONS = 5;

/** Below these the curves are too thin to say anything of. */
const MIN_HOURS = 20;
const MIN_OBSERVATIONS_AN_HOUR = 20;
/** A swing smaller than this is not called a rise or a fall. */
const STEADY = 0.02;
const STEADY_BIKES = 0.4;

/** The earlier swing is told if it falls short of the widest by less than this share. */
const SHORTFALL = 0.2;

const mean = (values: number[]) => values.reduce((sum, each) => sum + each, 0) / values.length;

function correlationOf(pairs: { inside: number; outside: number }[]): number {
  const centred = (side: 'inside' | 'outside') => {
    const middle = mean(pairs.map((pair) => pair[side]));
    return pairs.map((pair) => pair[side] - middle);
  };
  const [xs, ys] = [centred('inside'), centred('outside')];
  const dot = (a: number[], b: number[]) => a.reduce((sum, each, i) => sum + each * at(b, i), 0);
  const spread = Math.sqrt(dot(xs, xs) * dot(ys, ys));
  return spread > 1e-12 ? dot(xs, ys) / spread : 0;
}

/** Both zones' ratios for each group of buckets that has at least `least` observations in each. */
function pairsBy<Key>(totals: Totals[], keyOf: (totals: Totals) => Key, least: number) {
  const sums = new Map<Key, Record<Totals['zone'], Totals[]>>();
  for (const each of totals)
    obtain(sums, keyOf(each), () => ({ inside: [], outside: [], all: [] }))[each.zone].push(each);
  const add = (list: Totals[], name: 'rated' | 'part' | 'whole') => list.reduce((sum, each) => sum + each[name], 0);
  return [...sums]
    .filter(([, { inside, outside }]) => Math.min(add(inside, 'rated'), add(outside, 'rated')) >= least)
    .map(([key, { inside, outside }]) => ({
      key,
      inside: add(inside, 'part') / add(inside, 'whole'),
      outside: add(outside, 'part') / add(outside, 'whole'),
    }));
}

const percent = (value: number) => `${Math.round(value * 100)}%`;
const tenths = (value: number) => value.toFixed(1);
const clock = (hour: number) => `${String(hour).padStart(2, '0')}:00`;

function relation(correlation: number): string {
  if (correlation <= -0.7) return 'The two move against each other';
  if (correlation >= 0.7) return 'The two move together';
  return Math.abs(correlation) >= 0.4 ? 'The two are loosely linked' : 'The two show little relation';
}

/** From totals by hour of the week. Speaks of weekdays where there are any, as weekends would blur the commute. */
export function describeFill(totals: Totals[], inside?: Inside): Insight | undefined {
  // With no dock counts the same story is told in bikes at a station.
  const inBikes = totals.every(({ rated }) => rated === 0);
  const week = inBikes
    ? totals.map((each) => ({ ...each, rated: each.usable, part: each.bicycles, whole: each.usable }))
    : totals;
  const [amount, unit, steady] = inBikes ? [tenths, ' bikes a station', STEADY_BIKES] : [percent, '', STEADY];
  const weekdays = week.filter(({ key }) => Number(key.weekday) <= 5);
  const days = weekdays.length > 0 ? weekdays : week;
  const hours = pairsBy(days, ({ key }) => Number(key.hour), MIN_OBSERVATIONS_AN_HOUR)
    .map(({ key, ...pair }) => ({ hour: key, ...pair }))
    .sort((a, b) => a.inside - b.inside);
  const [low, high] = [hours[0], hours.at(-1)];
  if (!low || !high || hours.length < MIN_HOURS) return undefined;

  const correlation = correlationOf(pairsBy(week, ({ key }) => keyText(key), 1));
  const [turn, end] = low.hour < high.hour ? [low, high] : [high, low];
  // A day ends about where it began, so noise alone would choose between the morning's swing and the evening's.
  const distance = ({ inside }: { inside: number }) => Math.abs(inside - end.inside);
  const [start] = hours.filter(({ hour }) => hour < turn.hour).sort((a, b) => distance(a) - distance(b));
  const [first, second] = start && distance(start) < distance(turn) * SHORTFALL ? [start, turn] : [turn, end];
  const change = (side: 'inside' | 'outside', rises: string, falls: string) => {
    const [from, to] = [first[side], second[side]];
    return Math.abs(to - from) < steady
      ? `stays near ${amount(from)}${unit}`
      : `${to > from ? rises : falls} from ${amount(from)} to ${amount(to)}${unit}`;
  };
  const when = `${days === weekdays ? 'On weekdays' : 'At weekends'}, between ${clock(first.hour)} and ${clock(second.hour)}`;
  const figure = correlation.toFixed(2).replace('-', '−');
  const zone = `${inside?.name ?? 'the centre'} ${change('inside', 'fills', 'drains')}`;
  const count = inside && `${plural(inside.stations, 'station')} ${inside.stations === 1 ? 'is' : 'are'} inside`;
  const warning =
    inside && inside.stations < MIN_STATIONS
      ? `Only ${count}: too few to speak for ${inside.name ? 'an area' : 'a centre'}.`
      : undefined;
  const sentence = [
    `${when}, ${zone} while the rest ${change('outside', 'fills', 'drains')}.`,
    `${relation(correlation)} (correlation ${figure}).`,
    ...(count ? [warning ?? `${count}.`] : []),
  ].join(' ');
  return { sentence, warning, correlation, low, high };
}
