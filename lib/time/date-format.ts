import { at } from '../arrays';
import { illegalArgument } from '../errors';
import { show, toNumber } from '../json';
import { compilePattern, type DatePattern, wallTimeFrom } from './date-pattern';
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

/** Each of these is also named with `_time` and `_time_no_millis` after it. */
const DATES = {
  date: 'yyyy-MM-dd',
  ordinal_date: 'yyyy-DDD',
  week_date: "YYYY-'W'ww-e",
  basic_date: 'yyyyMMdd',
  basic_ordinal_date: 'yyyyDDD',
  basic_week_date: "YYYY'W'wwe",
};

function withTimes(name: string, start: string): [string, string][] {
  const clock = name.startsWith('basic') ? 'HHmmss' : 'HH:mm:ss';
  return [
    [`${name}time`, `${start}${clock}.SSSXXX`],
    [`${name}time_no_millis`, `${start}${clock}XXX`],
  ];
}

const CLOCKS = {
  hour: 'HH',
  hour_minute: 'HH:mm',
  hour_minute_second: 'HH:mm:ss',
  hour_minute_second_millis: 'HH:mm:ss.SSS',
  hour_minute_second_fraction: 'HH:mm:ss.SSS',
};

const NAMED = new Map([
  ...Object.entries({ ...DATES, ...CLOCKS, year: 'yyyy', year_month: 'yyyy-MM', year_month_day: 'yyyy-MM-dd' }),
  ...Object.entries({ weekyear: 'YYYY', weekyear_week: "YYYY-'W'ww", weekyear_week_day: DATES.week_date }),
  ...Object.entries(DATES).flatMap(([name, date]) => withTimes(`${name}_`, `${date}'T'`)),
  ...Object.entries(CLOCKS).map(([name, clock]): [string, string] => [`date_${name}`, `${DATES.date}'T'${clock}`]),
  ...['', 'basic_'].flatMap((kind) => [...withTimes(kind, ''), ...withTimes(`${kind}t_`, "'T'")]),
]);

const OPTIONAL_SYNTAX =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?)?)?$/;

/** The usual format, read without the general machinery, as a write may hold millions of dates in it. */
const OPTIONAL_TIME: DatePattern = {
  read(text) {
    const groups = OPTIONAL_SYNTAX.exec(text);
    if (!groups) return undefined;
    const [, year, month, day, hour, minute, second, fraction, offset] = groups;
    const number = (digits: string | undefined) => (digits === undefined ? undefined : Number(digits));
    return {
      year: number(year),
      month: number(month),
      day: number(day),
      hour: number(hour),
      minute: number(minute),
      second: number(second),
      millisecond: number(fraction?.padEnd(3, '0').slice(0, 3)),
      offset: offset === undefined ? undefined : (parseOffset(offset) ?? Number.NaN),
    };
  },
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

function patternLayout({ read, print }: DatePattern): Layout {
  return {
    print,
    parse(text, { zone = TimeZone.UTC, roundUp }) {
      const found = read(text);
      const wall = found && wallTimeFrom(found, roundUp);
      if (!found || wall === undefined || Number.isNaN(found.offset)) return undefined;
      return found.offset === undefined ? zone.instantAt(wall) : wall - found.offset;
    },
  };
}

function layout(name: string): Layout {
  if (name === 'epoch_millis') return epochLayout(1);
  if (name === 'epoch_second') return epochLayout(1000);
  const plain = name.replace(/^strict_/, '');
  if (['date_optional_time', 'date_optional_time_nanos', 'dateOptionalTime', 'iso8601'].includes(plain))
    return patternLayout(OPTIONAL_TIME);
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
