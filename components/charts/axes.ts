import {
  clock,
  DAY,
  dayText,
  HOUR,
  MINUTE,
  monthText,
  offsetIn,
  timeText,
  wallText,
  weekdayName,
} from '../data/format';

/** A point of a chart: where it lies, and each series' value there. A missing value is a gap. */
export type Point = { x: number } & Partial<Record<string, number | null | [number, number]>>;

export interface Axis {
  domain: [number, number];
  ticks: number[];
  /** Whether a tick's text names the stretch that follows it, as a day's name does. */
  namesStretches?: boolean;
  tick(x: number): string;
  describe(x: number): string;
}

const upTo = (count: number, step = 1) => Array.from({ length: count }, (_, i) => i * step);

export const hourOfWeek = (weekday: number | null, hour: number | null) => ((weekday ?? 1) - 1) * 24 + (hour ?? 0);
export const hourOfWeekText = (x: number) => `${weekdayName(Math.floor(x / 24) + 1)} ${clock(x % 24)}`;

export const WEEK_AXIS: Axis = {
  domain: [0, 167],
  ticks: upTo(7, 24),
  namesStretches: true,
  tick: (x) => weekdayName(x / 24 + 1).slice(0, 3),
  describe: hourOfWeekText,
};

export const DAY_AXIS: Axis = { domain: [0, 23], ticks: upTo(8, 3), tick: clock, describe: clock };

const TICK_STEPS = [
  MINUTE,
  5 * MINUTE,
  15 * MINUTE,
  HOUR,
  3 * HOUR,
  6 * HOUR,
  12 * HOUR,
  ...[1, 2, 7, 14, 30, 91, 365].map((days) => days * DAY),
];

/** Real time, with ticks on round times of the city's clock. */
export function timeAxis(points: Point[], timeZone: string): Axis {
  const [first, last] = [points[0]?.x ?? 0, points.at(-1)?.x ?? 0];
  const [from, to] = first === last ? [first - HOUR, last + HOUR] : [first, last];
  const step = TICK_STEPS.find((each) => (to - from) / each <= 8) ?? 730 * DAY;
  const offsetAt = (instant: number) => offsetIn(timeZone, instant);
  const grain = Math.min(step, DAY);
  const start = Math.ceil((from + offsetAt(from)) / grain) * grain;
  const ticks = upTo(10, step).map((ahead) => start + ahead - offsetAt(start + ahead - offsetAt(from)));
  const tick = (x: number) => {
    const text = wallText(x, timeZone);
    return step >= 91 * DAY ? monthText(text) : text.slice(11, 16) === '00:00' ? dayText(text) : text.slice(11, 16);
  };
  return {
    domain: [from, to],
    ticks: ticks.filter((x) => x >= from && x <= to),
    tick,
    describe: (x) => timeText(wallText(x, timeZone)),
  };
}

/** Merges points that share an `x`, and breaks the line wherever more than `step` lies between two. */
export function withGaps(points: Point[], step: number): Point[] {
  const merged = new Map<number, Point>();
  for (const point of points) merged.set(point.x, { ...merged.get(point.x), ...point });
  const sorted = [...merged.values()].sort((a, b) => a.x - b.x);
  return sorted.flatMap((point, i) =>
    (sorted[i + 1]?.x ?? 0) - point.x > step ? [point, { x: point.x + step }] : point,
  );
}
