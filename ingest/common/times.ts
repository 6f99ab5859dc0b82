import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { wallTimeOf } from '@/lib/time/wall-time';
import { parseOffset } from '@/lib/time/zone';
import { isPlausible } from '@/store/observations/rules';
import { monthNumber } from './month-names';
import { looseNumber } from './reading';

/** A time as it was written: a moment, or what some clock showed. */
export type WrittenTime = { instant: number } | { wall: number };

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export { isPlausible };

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

const CLOCK = String.raw`(?:(?:[T_,\s-]+|\s+(?:at|kl\.?)\s+)(?<hour>\d\d?)[:.h_-]?(?<minute>\d\d)(?:[:._-]?(?<second>\d\d)(?:[.,]?\d+)?)?\s*(?<half>[ap]\.?\s?m\.?)?\s*(?<offset>Z|[A-Z]{2,3}T|UTC|MSK|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?(?:Z|\s*[A-Z]{3,4}|\[.*\]|\s*\(.*\))?)?`;
const WEEKDAY = String.raw`(?:\p{L}+\.?,?\s+)?`;
const layout = (date: string) => new RegExp(`^${date}${CLOCK}$`, 'iu');

const LAYOUTS = [
  layout(String.raw`(?<year>\d{4})[-/._](?<month>\d\d?)[-/._](?<day>\d\d?)`),
  layout(String.raw`(?<year>20\d\d)(?<month>\d\d)(?<day>\d\d)`),
  layout(String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})\.?`),
  layout(
    String.raw`${WEEKDAY}(?<day>\d\d?)(?:\.|st|nd|rd|th)?[\s-](?:de )?(?<month>\p{L}{3,})\.?,?[\s-](?:de )?(?<year>\d{4}|\d\d)`,
  ),
  layout(String.raw`${WEEKDAY}(?<month>\p{L}{3,})\.?\s(?<day>\d\d?)(?:st|nd|rd|th)?,?\s(?<year>\d{4})`),
];
const ANY_ORDER = layout(String.raw`(?<first>\d\d?)[/.-](?<next>\d\d?)[/.-](?<last>\d{4}|\d\d)`);
const UNORDERED = /^\s*(\d\d?[/-]\d\d?[/-](?:\d{4}|\d\d)|\d\d?\.\d\d?\.\d\d)(?!\d)/;

/** The date in a time such as "03/04/2024 08:00", which cannot be read without its order; undefined for any other. */
export const unorderedDate = (value: unknown) => (typeof value === 'string' ? UNORDERED.exec(value)?.[1] : undefined);

/** Rewrites the ways of other languages and of programs, such as C's `ctime`, into those that `LAYOUTS` has. */
const respell = (text: string) =>
  text
    .normalize('NFKC')
    .replace(/\s*\(\p{L}\)|\s*uhr$| m=[+-][\d.]+$|(?<=\d{4}),? (?:[гr]\.,?|@|à|um|às|alle|a las)(?= )/iu, ' ')
    .replace(/^X?(20\d\d)[.:](\d\d)[.:](\d\d)[.:](?=\d)/, '$1-$2-$3 ')
    .replace(/^(\d\d?)\/?(\p{L}{3})\/?(\d{4})[: ]/u, '$1 $2 $3 ')
    .replace(/^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})$/i, '$2 $1')
    .replace(/^\p{L}{3} (\d\d? \p{L}{3}) ([\d:]+(?: \S+)?) (\d{4})$/u, '$1 $3 $2')
    .replace(/^(\d\d?)\. (\d\d?)\. (?=\d{4})/, '$1.$2.')
    .replace(/([πμ])\.?μ\.?$/, (_, half) => (half === 'π' ? 'am' : 'pm'))
    .replace(/^(\d{4})\s*[年년.]\s*(\d\d?)\s*[月월.]\s*(\d\d?)\s*[日일.]?\s*/, '$1-$2-$3 ')
    .replace(
      /(\d\d?)\s*[時时시点]\s*(?:(\d\d?)\s*[分분]\s*(?:(\d\d?)\s*[秒초])?)?$/,
      (_, hour, minute = '0', second = '0') => [hour, minute.padStart(2, '0'), second.padStart(2, '0')].join(':'),
    )
    .replace(
      /(?:(오전|上午|午前)|오후|下午|午後)\s*([\d:]+)$/,
      (_, morning, clock) => `${clock} ${morning ? 'am' : 'pm'}`,
    )
    .replace(/^(\p{L}{3} \p{L}{3}) +(\d\d?) ([\d:]+(?: \S+)?) (\d{4})$/u, '$1 $2 $4 $3')
    .trim()
    .replace(/(?<=\d[T ]\d\d?)h?(?=(\s*[ap]m)?$)/i, ':00')
    .replace(/(?<=[T ]\d\d?:(?:\d\d?:)?)(\d)(?!\d)/g, '0$1');

function partsOf(text: string, order: DateOrder): Record<string, string | undefined> | undefined {
  for (const each of LAYOUTS) {
    const parts = each.exec(text)?.groups;
    if (parts) return parts;
  }
  const parts = ANY_ORDER.exec(text)?.groups;
  if (!parts) return undefined;
  const { first, next, last } = parts;
  if (order === 'ymd') return first?.length === 2 ? { ...parts, year: first, month: next, day: last } : undefined;
  const isDayFirst = order === 'dmy' || /^\d+\./.test(text);
  return { ...parts, year: last, day: isDayFirst ? first : next, month: isDayFirst ? next : first };
}

/** Hours east of UTC, for the abbreviations that mean one thing. CST, IST and BST each mean several. */
const ABBREVIATIONS = new Map(
  Object.entries({
    WET: 0,
    WEST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    MSK: 3,
    HKT: 8,
    SGT: 8,
    AEST: 10,
    AEDT: 11,
    NZST: 12,
    NZDT: 13,
    BRT: -3,
    JST: 9,
    KST: 9,
    EST: -5,
    EDT: -4,
    CDT: -5,
    MST: -7,
    MDT: -6,
    PST: -8,
    PDT: -7,
  }),
);

function fromText(text: string, order: DateOrder): WrittenTime | undefined {
  const parts = partsOf(text, order) ?? partsOf(respell(text), order);
  if (!parts) return undefined;
  const year = Number(parts.year);
  const hour = Number(parts.hour ?? 0);
  if (parts.half && hour > 12) return undefined;
  // Timetables end the day at 24:00.
  const isDayEnd = hour === 24 && Number(parts.minute) === 0;
  const start = wallTimeOf({
    year: year < 100 ? 2000 + year : year,
    month: monthNumber(parts.month ?? ''),
    day: Number(parts.day),
    hour: parts.half ? (hour % 12) + (/^p/i.test(parts.half) ? 12 : 0) : isDayEnd ? 0 : hour,
    minute: Number(parts.minute ?? 0),
    second: Number(parts.second ?? 0),
    millisecond: 0,
  });
  if (start === undefined) return undefined;
  const wall = isDayEnd ? start + DAY : start;
  const zone = parts.offset?.toUpperCase();
  // Those are the city's own, whichever city that is.
  if (zone === undefined || /^(CST|IST|BST)$/.test(zone)) return { wall };
  const hours = ABBREVIATIONS.get(zone);
  const offset = hours === undefined ? parseOffset(zone) : hours * HOUR;
  return offset === undefined ? undefined : { instant: wall - offset };
}

const PLAIN_ISO = /^20\d\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(Z|\+00:00)?$/;
let lastDate: { text: string; midnight: WrittenTime | undefined } = { text: '?', midnight: undefined };

/** The commonest spelling, several times faster, for files in which nearly every row has a time of its own. */
function fromPlainIso(text: string, isUtc: boolean): WrittenTime | undefined {
  if (!text.startsWith(lastDate.text))
    lastDate = { text: text.slice(0, 10), midnight: fromText(text.slice(0, 10), 'ymd') };
  const { midnight } = lastDate;
  if (!midnight || !('wall' in midnight)) return undefined;
  const pair = (i: number) => (text.charCodeAt(i) - 48) * 10 + text.charCodeAt(i + 1) - 48;
  const wall = midnight.wall + pair(11) * HOUR + pair(14) * MINUTE + pair(17) * SECOND;
  return isUtc ? { instant: wall } : { wall };
}

/** Reads a time in any of the spellings that feeds, databases and spreadsheets use. */
export function parseTime(value: unknown, order: DateOrder = 'dmy'): WrittenTime | undefined {
  if (value instanceof Date) return { instant: value.getTime() };
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  const text = String(value).trim();
  if (text.length > 80) return undefined;
  const iso = PLAIN_ISO.exec(text);
  if (iso) return fromPlainIso(text, iso[1] !== undefined);
  const epoch = /^(?:\/Date\()?(1\d{9}(?:\d{3})?)(?:(?:[+-]\d{4})?\)\/)?$/.exec(text);
  if (epoch) return fromNumber(Number(epoch[1]));
  // As a count of milliseconds, 20240902083000 would be six centuries off.
  if (/^20\d{6}(\d\d){0,3}$/.test(text)) return fromText(`${text.slice(0, 8)} ${text.slice(8).padEnd(4, '0')}`, order);
  if (/^\d{1,3}([,.'’\s]\d{3}){3,}([.,]\d\d?)?$/.test(text))
    return fromNumber(Number(text.replace(/[.,]\d\d?$|\D/g, '')));
  // A spreadsheet that shows 1.72523E+09 has thrown the minutes away.
  if (/^\d[.,]\d{0,7}e/i.test(text)) return undefined;
  return fromNumber(looseNumber(text)) ?? fromText(text, order);
}

export const isTimeOfDay = (value: unknown) =>
  typeof value === 'string' &&
  /^\s*(?:(?:오전|오후|上午|下午|午前|午後)\s*)?[012]?\d(?:[:h][0-5]\d(?::\d\d(?:[.,]\d+)?)?(?:\s*(?:[ap]\.?\s?m\.?|[πμ]\.?μ\.?|uhr))?|\s*[ap]m|[h時时시])\s*(?:Z|[+-]\d\d:?\d\d)?\s*$/i.test(
    value,
  );

/** Whether a value is a date alone or a moment, going by itself. A whole number may be anything, so it is no spreadsheet's date. */
export function timeShape(value: unknown): 'date' | 'moment' | undefined {
  const number = looseNumber(value);
  if (number < 80_000 && (number < 36_000 || Number.isInteger(number))) return undefined;
  const isPast = (order: DateOrder) => {
    const time = parseTime(value, order);
    return time !== undefined && isPlausible('wall' in time ? time.wall - DAY : time.instant, Date.now());
  };
  if (!isPast('dmy') && !(unorderedDate(value) && (isPast('mdy') || isPast('ymd')))) return undefined;
  if (value instanceof Date || !Number.isNaN(number)) return number > 2e7 && number < 3e7 ? 'date' : 'moment';
  return /\d[:h時时시]|\d{9}|\d{8}T|(\d+\D+){3}\d/.test(String(value)) ? 'moment' : 'date';
}

/** The moment that a feed states, if it is one that can be true. Feeds that give no offset mean UTC. */
export function feedTime(value: unknown, now: number): number | undefined {
  const time = parseTime(value);
  const instant = time && ('instant' in time ? time.instant : typeof value === 'string' ? time.wall : undefined);
  return instant !== undefined && isPlausible(instant, now) ? instant : undefined;
}
