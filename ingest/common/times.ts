import { DAY, MINUTE, SECOND } from '@/lib/time/duration';
import { wallTimeOf } from '@/lib/time/wall-time';
import { parseOffset } from '@/lib/time/zone';
import { looseNumber } from './reading';

/** A time as it was written: a moment, or what some clock showed. */
export type WrittenTime = { instant: number } | { wall: number };

export type DateOrder = 'dmy' | 'mdy';

/** No docked system published counts before this, so an earlier time is a zero or a mistake. */
const EARLIEST = Date.UTC(2000, 0, 1);
/** How far ahead of ours a publisher's clock may run. */
const CLOCK_SKEW = 5 * MINUTE;

export const isPlausible = (instant: number, now: number) => instant >= EARLIEST && instant <= now + CLOCK_SKEW;

/** Days from the spreadsheets' epoch to ours. */
const SPREADSHEET_EPOCH = 25_569;

function fromNumber(number: number): WrittenTime | undefined {
  if (number > 36_000 && number < 80_000)
    return { wall: Math.round(((number - SPREADSHEET_EPOCH) * DAY) / SECOND) * SECOND };
  if (!Number.isFinite(number)) return undefined;
  // Seconds, milliseconds, microseconds and nanoseconds are a thousandfold apart, so the size tells the unit.
  let instant = number * SECOND;
  while (instant >= 1e14) instant /= 1000;
  return { instant: Math.floor(instant) };
}

const MONTHS = [
  /^(jan|ene)/,
  /^f[eé][bv]/,
  /^m[aä]r/,
  /^(apr|avr|abr)/,
  /^ma[iy]/,
  /^(jun|juin)/,
  /^(jul|juil)/,
  /^(aug|ao[uû]|ago)/,
  /^sep/,
  /^o[ck]t/,
  /^nov/,
  /^(d[eé][csz]|dic)/,
];

const monthNumber = (text: string) => Number(text) || MONTHS.findIndex((name) => name.test(text.toLowerCase())) + 1;

const CLOCK = String.raw`(?:(?:[T_,\s-]+|\s+(?:at|kl\.?)\s+)(?<hour>\d\d?)[:.h_-]?(?<minute>\d\d)(?:[:._-]?(?<second>\d\d)(?:[.,]?\d+)?)?\s*(?<half>[ap]\.?m\.?)?\s*(?<offset>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?(?:Z|\s*UTC|\[.*\]|\s*\(.*\))?)?`;
const WEEKDAY = String.raw`(?:\p{L}+\.?,?\s+)?`;
const layout = (date: string) => new RegExp(`^${date}${CLOCK}$`, 'iu');

const LAYOUTS = [
  layout(String.raw`(?<year>\d{4})[-/._](?<month>\d\d?)[-/._](?<day>\d\d?)`),
  layout(String.raw`(?<year>20\d\d)(?<month>\d\d)(?<day>\d\d)`),
  layout(String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4}|\d\d)`),
  layout(
    String.raw`${WEEKDAY}(?<day>\d\d?)(?:\.|st|nd|rd|th)?[\s-](?:de )?(?<month>\p{L}{3,})\.?,?[\s-](?:de )?(?<year>\d{4}|\d\d)`,
  ),
  layout(String.raw`${WEEKDAY}(?<month>\p{L}{3,})\.?\s(?<day>\d\d?)(?:st|nd|rd|th)?,?\s(?<year>\d{4})`),
];
const EITHER_ORDER = layout(String.raw`(?<first>\d\d?)[/-](?<next>\d\d?)[/-](?<year>\d{4}|\d\d)`);

/** For a date such as 03/04/2024, the orders in which it could be meant; undefined for one that needs no order. */
export function possibleOrders(value: unknown): DateOrder[] | undefined {
  const parts = typeof value === 'string' ? EITHER_ORDER.exec(value.trim())?.groups : undefined;
  if (!parts || Number(parts.first) === Number(parts.next)) return undefined;
  const orders: DateOrder[] = [];
  if (Number(parts.next) <= 12) orders.push('dmy');
  if (Number(parts.first) <= 12) orders.push('mdy');
  return orders;
}

function partsOf(text: string, order: DateOrder): Record<string, string | undefined> | undefined {
  for (const each of LAYOUTS) {
    const parts = each.exec(text)?.groups;
    if (parts) return parts;
  }
  const parts = EITHER_ORDER.exec(text)?.groups;
  if (!parts) return undefined;
  return order === 'dmy'
    ? { ...parts, day: parts.first, month: parts.next }
    : { ...parts, day: parts.next, month: parts.first };
}

function fromText(text: string, order: DateOrder): WrittenTime | undefined {
  const parts = partsOf(text, order);
  if (!parts) return undefined;
  const year = Number(parts.year);
  const hour = Number(parts.hour ?? 0);
  if (parts.half && hour > 12) return undefined;
  const wall = wallTimeOf({
    year: year < 100 ? 2000 + year : year,
    month: monthNumber(parts.month ?? ''),
    day: Number(parts.day),
    hour: parts.half ? (hour % 12) + (/^p/i.test(parts.half) ? 12 : 0) : hour,
    minute: Number(parts.minute ?? 0),
    second: Number(parts.second ?? 0),
    millisecond: 0,
  });
  if (wall === undefined) return undefined;
  if (parts.offset === undefined) return { wall };
  const offset = parseOffset(parts.offset.toUpperCase());
  return offset === undefined ? undefined : { instant: wall - offset };
}

/** Reads a time in any of the spellings that feeds, databases and spreadsheets use. */
export function parseTime(value: unknown, order: DateOrder = 'dmy'): WrittenTime | undefined {
  if (value instanceof Date) return { instant: value.getTime() };
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  const text = String(value).trim();
  if (text.length > 80) return undefined;
  // As a count of milliseconds, 20240902083000 would be six centuries off.
  if (/^20\d{6}(\d{4}|\d{6})?$/.test(text)) return fromText(`${text.slice(0, 8)} ${text.slice(8)}`.trim(), order);
  if (/^\d{1,3}([,.'’\s]\d{3}){3,}([.,]\d\d?)?$/.test(text))
    return fromNumber(Number(text.replace(/[.,]\d\d?$|\D/g, '')));
  // A spreadsheet that shows 1.72523E+09 has thrown the minutes away.
  if (/^\d[.,]\d{0,7}e/i.test(text)) return undefined;
  return fromNumber(looseNumber(text)) ?? fromText(text, order);
}

/** The moment that a feed states, if it is one that can be true. Feeds that give no offset mean UTC. */
export function feedTime(value: unknown, now: number): number | undefined {
  const time = parseTime(value);
  const instant = time && ('instant' in time ? time.instant : typeof value === 'string' ? time.wall : undefined);
  return instant !== undefined && isPlausible(instant, now) ? instant : undefined;
}

const DATE_IN_NAME =
  /(?<!\d)(20\d\d)[-_./]?(\d\d)[-_./]?(\d\d)(?:[T_\s/-]?(\d\d)[-:_.h]?(\d\d)(?:[-:_.]?(\d\d))?(Z|_?UTC|\+\d\d:?\d\d)?)?(?!\d)/gi;

/** The date in a file's name or folders, as YYYY-MM-DD, and the time if there is one. The last one counts. */
export function timeInName(name: string): { date?: string; time?: WrittenTime } {
  const [, year, month, day, hour, minute, second = '00', offset = ''] = [...name.matchAll(DATE_IN_NAME)].at(-1) ?? [];
  const date = `${year}-${month}-${day}`;
  if (!parseTime(date)) return { time: parseTime(/(?<!\d)1\d{9}(\d{3})?(?!\d)/.exec(name)?.[0]) };
  return { date, time: hour ? parseTime(`${date}T${hour}:${minute}:${second}${offset.replace('_', '')}`) : undefined };
}
