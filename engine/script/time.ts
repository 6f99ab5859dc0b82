import { DAY_NAMES, MONTH_NAMES } from '@/lib/time/calendar';
import { DateFormat, MAX_INSTANT } from '@/lib/time/date-format';
import { applyMath } from '@/lib/time/date-math';
import { compilePattern, type DatePattern } from '@/lib/time/date-pattern';
import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { formatOffset, partsOf } from '@/lib/time/wall-time';
import { parseOffset, TimeZone } from '@/lib/time/zone';
import { runtimeError } from './errors';
import { Constant, cannotCast, JavaObject, type Value } from './values';

// The classes of java.time that scripts know, to the millisecond.

const enumOf = (type: string, names: string[]) => names.map((name, i) => new Constant(type, name.toUpperCase(), i + 1));

export const WEEKDAYS = enumOf('DayOfWeek', DAY_NAMES);
export const MONTHS = enumOf('Month', MONTH_NAMES);

/** A unit's number is its length in milliseconds; for months and years, which have none, a negative count of months. */
export const UNITS = Object.entries({
  Millis: 1,
  Seconds: SECOND,
  Minutes: MINUTE,
  Hours: HOUR,
  Days: DAY,
  Weeks: 7 * DAY,
  Months: -1,
  Years: -12,
}).map(([name, size]) => new Constant('ChronoUnit', name, size));

export class Zone extends JavaObject {
  static readonly UTC = new Zone('Z');
  readonly type = 'ZoneId';
  readonly rules: TimeZone;

  constructor(readonly text: string) {
    super();
    this.rules = TimeZone.of(text);
  }

  static ofOffset(offset: number): Zone {
    return offset === 0 ? Zone.UTC : new Zone(formatOffset(offset));
  }
}

export class Duration extends JavaObject {
  readonly type = 'Duration';

  constructor(readonly millis: number) {
    super();
  }

  get text(): string {
    const { millis } = this;
    const parts = {
      H: Math.trunc(millis / HOUR),
      M: Math.trunc((millis % HOUR) / MINUTE),
      S: (millis % MINUTE) / SECOND,
    };
    const texts = Object.entries(parts).map(([letter, amount]) => (amount === 0 ? '' : amount + letter));
    return `PT${texts.join('') || '0S'}`;
  }
}

export class Formatter extends JavaObject {
  readonly type = 'DateTimeFormatter';
  readonly pattern: DatePattern;

  constructor(
    readonly text: string,
    readonly zone?: Zone,
  ) {
    super();
    this.pattern = compilePattern(text);
  }
}

type Kind = 'ZonedDateTime' | 'Instant' | 'LocalDateTime' | 'LocalDate' | 'LocalTime';

/** A time of any kind. The local kinds hold what their clock shows as if it were in UTC. */
export class Time extends JavaObject {
  constructor(
    readonly millis: number,
    readonly type: Kind = 'ZonedDateTime',
    readonly zone = Zone.UTC,
    /** A date straight from a field is of an older class, whose day of the week is a number. */
    readonly isOfField = false,
  ) {
    super();
    if (!(Math.abs(millis) <= MAX_INSTANT)) throw runtimeError('a date is out of range');
  }

  get wall(): number {
    return this.zone.rules.wallTime(this.millis);
  }

  get text(): string {
    if (this.isOfField) return DateFormat.DEFAULT.print(this.millis);
    const [date = '', clock = ''] = new Date(this.wall).toISOString().slice(0, -1).split('T');
    const time = clock.replace(this.type === 'Instant' ? /\.000$/ : /(:00)?\.000$/, '');
    if (this.type === 'LocalDate') return date;
    if (this.type === 'LocalTime') return time;
    if (this.type === 'LocalDateTime') return `${date}T${time}`;
    const region =
      /^[Z+-]/.test(this.zone.text) && parseOffset(this.zone.text) !== undefined ? '' : `[${this.zone.text}]`;
    return `${date}T${time}${Zone.ofOffset(this.wall - this.millis).text}${region}`;
  }

  /** The same kind of time, at another moment. */
  at(millis: number): Time {
    const wrapped = this.type === 'LocalTime' ? ((millis % DAY) + DAY) % DAY : millis;
    return new Time(wrapped, this.type, this.zone);
  }

  /** At another time on its clock. Of two such, it takes the one with the offset that it has. */
  showing(wall: number): Time {
    const { rules } = this.at(wall).zone;
    const sameOffset = wall - rules.offsetAt(this.millis);
    return this.at(rules.instantsAt(wall).includes(sameOffset) ? sameOffset : rules.instantAt(wall));
  }

  plus(amount: number, { number: size }: Constant): Time {
    if (size > 0) return size < DAY ? this.at(this.millis + amount * size) : this.showing(this.wall + amount * size);
    const months = amount * -size;
    return this.at(applyMath(this.millis, `${months < 0 ? '' : '+'}${months}M`, { zone: this.zone.rules }));
  }

  /** Whole units. Days and longer are counted on this time's clock. */
  until(end: Time, { number: size }: Constant): number {
    if (size > 0 && size < DAY) return Math.trunc((end.millis - this.millis) / size);
    const [from, to] = [this.wall, this.zone.rules.wallTime(end.millis)];
    if (size > 0) return Math.trunc((to - from) / size);
    // Java first drops a part of a day, and then counts in months of 32 days, so that the days of the month decide.
    const place = (wall: number) => {
      const { year, month, day } = partsOf(wall);
      return (year * 12 + month) * 32 + day;
    };
    return Math.trunc((place(from + Math.trunc((to - from) / DAY) * DAY) - place(from)) / (32 * -size));
  }
}

export function instanceOf<T extends JavaObject>(type: new (...args: never[]) => T, name: string) {
  return (value: Value): T => {
    if (value instanceof type && (!(value instanceof Constant) || value.type === name)) return value;
    throw cannotCast(value, name);
  };
}

export const asTime = instanceOf(Time, 'ZonedDateTime');
export const asZone = instanceOf(Zone, 'ZoneId');
export const asUnit = instanceOf(Constant, 'ChronoUnit');
export const asFormatter = instanceOf(Formatter, 'DateTimeFormatter');
