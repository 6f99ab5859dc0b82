export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
export const HOURS = Array.from({ length: 24 }, (_, hour) => hour);
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

type Maybe = number | null | undefined;
const orDash = (value: Maybe, format: (known: number) => string) =>
  value === null || value === undefined ? '–' : format(value);

export const number = (value: Maybe, digits = 0) =>
  orDash(value, (known) => known.toLocaleString('en', { maximumFractionDigits: digits }));
export const percent = (value: Maybe, digits = 0) => orDash(value, (known) => `${(known * 100).toFixed(digits)}%`);
export const signed = (value: number) => (value < 0 ? `−${number(-value)}` : value > 0 ? `+${number(value)}` : '0');
export const counted = (count: number, noun: string) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
export const distance = (metres: Maybe) =>
  orDash(metres, (known) => (known < 1000 ? `${Math.round(known)} m` : `${number(known / 1000, 2)} km`));

export function duration(minutes: number): string {
  const whole = Math.round(minutes);
  if (whole < 60) return `${whole} min`;
  const [large, small] =
    whole < 2880
      ? [`${Math.floor(whole / 60)} h`, `${whole % 60} min`]
      : [`${Math.floor(whole / 1440)} d`, `${Math.floor((whole % 1440) / 60)} h`];
  return small.startsWith('0') ? large : `${large} ${small}`;
}

export function age(milliseconds: number): string {
  const steps: [size: number, name: string][] = [
    [365 * DAY, 'year'],
    [30 * DAY, 'month'],
    [DAY, 'day'],
    [HOUR, 'hour'],
    [MINUTE, 'minute'],
  ];
  const step = steps.find(([size]) => milliseconds >= size);
  return step ? `${counted(Math.floor(milliseconds / step[0]), step[1])} ago` : 'just now';
}

export const clock = (hour: number) => `${String(hour).padStart(2, '0')}:00`;
export const weekdayName = (weekday: number) => WEEKDAYS[weekday - 1] ?? '';

// Times arrive with the city's offset, so their text is the city's clock, whatever the browser's zone.
export const monthText = (iso: string) => `${MONTHS[Number(iso.slice(5, 7)) - 1]} ${iso.slice(0, 4)}`;
export const dayText = (iso: string) => `${Number(iso.slice(8, 10))} ${MONTHS[Number(iso.slice(5, 7)) - 1]}`;
export const dateText = (iso: string) => `${dayText(iso)} ${iso.slice(0, 4)}`;
export const weekdayOf = (iso: string) => new Date(iso.slice(0, 10)).getUTCDay() || 7;
export const timeText = (iso: string) =>
  `${weekdayName(weekdayOf(iso)).slice(0, 3)} ${dateText(iso)}, ${iso.slice(11, 16)}`;
export const addDays = (iso: string, days: number) =>
  new Date(Date.parse(iso.slice(0, 10)) + days * DAY).toISOString().slice(0, 10);

const wallFormats = new Map<string, Intl.DateTimeFormat>();

/** What the city's clock shows at an instant, as YYYY-MM-DD HH:MM:SS. Swedish happens to write it so. */
export function wallText(instant: number, timeZone: string): string {
  const format =
    wallFormats.get(timeZone) ??
    new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  wallFormats.set(timeZone, format);
  return format.format(instant);
}

export const offsetIn = (timeZone: string, instant: number) =>
  Date.parse(`${wallText(instant, timeZone).replace(' ', 'T')}Z`) - Math.floor(instant / 1000) * 1000;
