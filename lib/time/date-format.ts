import { at } from '../arrays';
import { illegalArgument } from '../errors';
import { show, toNumber } from '../json';
import { compilePattern, type DatePattern, OFFSET_SYNTAX } from './date-pattern';
import { wallTimeOf } from './wall-time';
import { parseOffset, TimeZone } from './zone';

export interface DateReading {
  /** The zone of a date that has no offset. */
  zone?: TimeZone;
  /** Fills a missing time of day with its last moment, as `lte` and `gt` need. */
  roundUp?: boolean;
}

interface Layout {
  parse(text: string, reading: DateReading): number | undefined;
  print(instant: number, zone: TimeZone): string;
}

/** A year inside what `Date` can hold, so that rounding and zones never step outside it. */
export const MAX_INSTANT = 8.6e15;

const DATE_TIME = "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";

const NAMED = new Map(
  Object.entries({
    basic_date: 'yyyyMMdd',
    basic_date_time: "yyyyMMdd'T'HHmmss.SSSXX",
    basic_date_time_no_millis: "yyyyMMdd'T'HHmmssXX",
    date: 'yyyy-MM-dd',
    date_hour: "yyyy-MM-dd'T'HH",
    date_hour_minute: "yyyy-MM-dd'T'HH:mm",
    date_hour_minute_second: "yyyy-MM-dd'T'HH:mm:ss",
    date_hour_minute_second_millis: "yyyy-MM-dd'T'HH:mm:ss.SSS",
    date_time: DATE_TIME,
    date_time_no_millis: "yyyy-MM-dd'T'HH:mm:ssXXX",
    year: 'yyyy',
    year_month: 'yyyy-MM',
    year_month_day: 'yyyy-MM-dd',
  }),
);

const TIME = String.raw`(?<hour>\d\d)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?)?`;
const OPTIONAL_TIME: DatePattern = {
  syntax: new RegExp(String.raw`^(?<year>\d{4})(?:-(?<month>\d\d)(?:-(?<day>\d\d)(?:T${TIME}${OFFSET_SYNTAX}?)?)?)?$`),
  print: compilePattern(DATE_TIME).print,
};

function epochLayout(unit: number): Layout {
  return {
    parse(text, { roundUp }) {
      const value = toNumber(text);
      const instant = Math.floor(value * unit) + (roundUp && Number.isInteger(value) ? unit - 1 : 0);
      return Math.abs(instant) <= MAX_INSTANT ? instant : undefined;
    },
    print: (instant) => String(instant / unit),
  };
}

function patternLayout({ syntax, print }: DatePattern): Layout {
  return {
    print,
    parse(text, { zone = TimeZone.UTC, roundUp }) {
      const found = syntax.exec(text)?.groups;
      if (!found) return undefined;
      const time = (digits: string | undefined, last: number) => Number(digits ?? (roundUp ? last : 0));
      const wall = wallTimeOf({
        year: Number(found.year ?? 1970),
        month: Number(found.month ?? 1),
        day: Number(found.day ?? 1),
        hour: time(found.hour, 23),
        minute: time(found.minute, 59),
        second: time(found.second, 59),
        millisecond: time(found.fraction?.padEnd(3, '0').slice(0, 3), 999),
      });
      if (wall === undefined) return undefined;
      if (found.offset === undefined) return zone.instantAt(wall);
      const offset = parseOffset(found.offset);
      return offset === undefined ? undefined : wall - offset;
    },
  };
}

function layout(name: string): Layout {
  if (name === 'epoch_millis') return epochLayout(1);
  if (name === 'epoch_second') return epochLayout(1000);
  const plain = name.replace(/^strict_/, '');
  if (plain === 'date_optional_time' || plain === 'iso8601') return patternLayout(OPTIONAL_TIME);
  return patternLayout(compilePattern(NAMED.get(plain) ?? name));
}

/** An Elasticsearch date format: layouts joined by `||`. Any of them reads; the first one prints. */
export class DateFormat {
  static readonly DEFAULT = new DateFormat('strict_date_optional_time||epoch_millis');

  private readonly layouts: Layout[];

  constructor(readonly name: string) {
    this.layouts = name.split('||').map(layout);
  }

  tryParse(value: unknown, reading: DateReading = {}): number | undefined {
    if (typeof value !== 'string' && typeof value !== 'number') return undefined;
    // A number is read as its digits, so with the usual format 2024 is a year, as it is in Elasticsearch 7.
    for (const each of this.layouts) {
      const instant = each.parse(String(value), reading);
      if (instant !== undefined) return instant;
    }
    return undefined;
  }

  parse(value: unknown, reading: DateReading = {}): number {
    const instant = this.tryParse(value, reading);
    if (instant !== undefined) return instant;
    throw illegalArgument(`failed to parse date field [${show(value)}] with format [${this.name}]`);
  }

  print(instant: number, zone = TimeZone.UTC): string {
    return at(this.layouts, 0).print(instant, zone);
  }
}
