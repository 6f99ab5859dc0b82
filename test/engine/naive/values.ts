import { Temporal } from 'temporal-polyfill';

// The naive evaluator reads plain objects one at a time, and shares no code with the engine.

const KEYWORDS = ['tag', 'inner.label'];

export function compare(a, b) {
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b;
}

export function pointOf(value) {
  if (Array.isArray(value)) return { lat: value[1], lon: value[0] };
  if (typeof value !== 'string') return value;
  const [first, second] = value.match(/[-\d.]+/g).map(Number);
  return value.startsWith('POINT') ? { lat: second, lon: first } : { lat: first, lon: second };
}

export function termOf(path, value) {
  if (path === 'place') return pointOf(value);
  if (path === 'when') return new Date(value).getTime();
  if (path === 'single') return Math.fround(value);
  return path === 'open' ? Number(value) : value;
}

export function valuesOf(source, path) {
  const spread = (value) =>
    Array.isArray(value) && !(path === 'place' && typeof value[0] === 'number') ? value : [value];
  const found = path
    .split('.')
    .reduce((parents, name) => parents.flatMap((parent) => spread(parent?.[name])), [source]);
  const terms = found.filter((value) => value !== null && value !== undefined).map((value) => termOf(path, value));
  if (path === 'place') return terms;
  return (KEYWORDS.includes(path) ? [...new Set(terms)] : terms).sort(compare);
}

/** By the angle between two unit vectors, where the engine uses the haversine. */
export function metresBetween(a, b) {
  const vector = ({ lat, lon }) => {
    const [north, east] = [lat, lon].map((degrees) => (degrees * Math.PI) / 180);
    return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  };
  const [from, to] = [a, b].map(vector);
  return 2 * 6_371_008.7714 * Math.asin(Math.hypot(...from.map((part, i) => part - to[i])) / 2);
}

export const zoned = (instant, zone) => Temporal.Instant.fromEpochMilliseconds(instant).toZonedDateTimeISO(zone);

export function startOf(time, unit) {
  if (unit === 'hour') return time.subtract({ minutes: time.minute, seconds: time.second });
  const date = time.toPlainDate();
  const first = {
    day: () => date,
    week: () => date.subtract({ days: date.dayOfWeek - 1 }),
    month: () => date.with({ day: 1 }),
    quarter: () => date.with({ day: 1, month: date.month - ((date.month - 1) % 3) }),
    year: () => date.with({ day: 1, month: 1 }),
  }[unit]();
  return first.toZonedDateTime(time.timeZoneId);
}

export function startOfNext(start, unit) {
  if (unit === 'hour') return start.add({ hours: 1 });
  const step = unit === 'quarter' ? { months: 3 } : { [`${unit}s`]: 1 };
  return start.toPlainDate().add(step).toZonedDateTime(start.timeZoneId);
}
