import { at } from '@/lib/arrays';
import { dayOfYear, isoWeek } from '@/lib/time/calendar';
import { DAY, HOUR, MINUTE, SECOND } from '@/lib/time/duration';
import { isoWeekday, partsOf, wallTimeOf } from '@/lib/time/wall-time';
import { runtimeError } from './errors';
import { type Methods, table } from './method-table';
import {
  asFormatter,
  asTime,
  asUnit,
  asZone,
  type Duration,
  Formatter,
  instanceOf,
  MONTHS,
  Time,
  UNITS,
  WEEKDAYS,
  Zone,
} from './time';
import { asWhole, Constant } from './values';

const floorTo = (wall: number, size: number) => Math.floor(wall / size) * size;
const ofDay = (size: number) => (wall: number) => Math.floor((wall - floorTo(wall, DAY)) / size);

/** Each number that can be read off a clock: its name as a field of java.time, and its getters. */
const FIELDS: [field: string, getters: string[], read: (wall: number) => number][] = [
  ['ChronoField.YEAR', ['Year'], (wall) => partsOf(wall).year],
  ['ChronoField.MONTH_OF_YEAR', ['MonthValue', 'MonthOfYear'], (wall) => partsOf(wall).month],
  ['ChronoField.DAY_OF_MONTH', ['DayOfMonth'], (wall) => partsOf(wall).day],
  ['ChronoField.DAY_OF_YEAR', ['DayOfYear'], dayOfYear],
  ['ChronoField.DAY_OF_WEEK', [], isoWeekday],
  ['ChronoField.HOUR_OF_DAY', ['Hour', 'HourOfDay'], ofDay(HOUR)],
  ['ChronoField.MINUTE_OF_DAY', ['MinuteOfDay'], ofDay(MINUTE)],
  ['ChronoField.SECOND_OF_DAY', ['SecondOfDay'], ofDay(SECOND)],
  ['ChronoField.MINUTE_OF_HOUR', ['Minute', 'MinuteOfHour'], (wall) => partsOf(wall).minute],
  ['ChronoField.SECOND_OF_MINUTE', ['Second', 'SecondOfMinute'], (wall) => partsOf(wall).second],
  ['ChronoField.MILLI_OF_SECOND', ['MillisOfSecond'], (wall) => partsOf(wall).millisecond],
  ['ChronoField.NANO_OF_SECOND', ['Nano'], (wall) => partsOf(wall).millisecond * 1e6],
  ['IsoFields.WEEK_OF_WEEK_BASED_YEAR', ['WeekOfWeekyear'], (wall) => isoWeek(wall).week],
  ['IsoFields.WEEK_BASED_YEAR', ['Weekyear'], (wall) => isoWeek(wall).weekYear],
  ['IsoFields.QUARTER_OF_YEAR', [], (wall) => Math.ceil(partsOf(wall).month / 3)],
];

export const TIME_FIELDS = FIELDS.map(([name], i) => new Constant('TemporalField', name, i));
const asField = instanceOf(Constant, 'TemporalField');

const asWeekday = instanceOf(Constant, 'DayOfWeek');

const weekdayOf = ({ wall }: Time) => at(WEEKDAYS, isoWeekday(wall) - 1);
const epochSecond = ({ millis }: Time) => BigInt(Math.floor(millis / SECOND));
const inZone = (time: Time, zone: Zone) =>
  new Time(time.type.startsWith('Local') ? zone.rules.instantAt(time.wall) : time.millis, 'ZonedDateTime', zone);

function format(time: Time, { pattern, zone }: Formatter): string {
  if (time.type === 'Instant' && !zone) throw runtimeError('an Instant can be formatted only in a zone');
  return pattern.print(time.millis, (time.type.startsWith('Local') ? time.zone : (zone ?? time.zone)).rules);
}

const setter = (part: 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second'): Methods<Time>[`${string}/1`] => {
  return (self, value) => {
    const parts = { ...partsOf(self.wall), [part]: asWhole(value) };
    // A day that the new month lacks becomes its last.
    const fits = [0, 1, 2, 3]
      .slice(0, part === 'day' ? 1 : 4)
      .map((less) => wallTimeOf({ ...parts, day: parts.day - less }));
    const wall = fits.find((each) => each !== undefined);
    if (wall === undefined || asWhole(value) < 0) throw runtimeError(`${value} is not a valid ${part}`);
    return self.showing(wall);
  };
};

const generated: Methods<Time> = {};
for (const [, getters, read] of FIELDS)
  for (const name of getters) generated[`get${name}/0`] = ({ wall }) => BigInt(read(wall));
for (const unit of UNITS) {
  generated[`plus${unit.text}/1`] = (self, amount) => self.plus(asWhole(amount), unit);
  generated[`minus${unit.text}/1`] = (self, amount) => self.plus(-asWhole(amount), unit);
}

export const TIME = table<Time>({
  ...generated,
  'get/1': ({ wall }, field) => BigInt(at(FIELDS, asField(field).number)[2](wall)),
  'getDayOfWeek/0': (self) => (self.isOfField ? BigInt(isoWeekday(self.wall)) : weekdayOf(self)),
  'getDayOfWeekEnum/0': weekdayOf,
  'getMonth/0': ({ wall }) => at(MONTHS, partsOf(wall).month - 1),
  'getMillis/0': ({ millis }) => BigInt(millis),
  'toEpochMilli/0': ({ millis }) => BigInt(millis),
  'toEpochSecond/0': epochSecond,
  'getEpochSecond/0': epochSecond,
  'toEpochDay/0': ({ wall }) => BigInt(Math.floor(wall / DAY)),
  'toSecondOfDay/0': ({ wall }) => BigInt(ofDay(SECOND)(wall)),
  'lengthOfMonth/0': ({ wall }) => {
    const { year, month } = partsOf(wall);
    return BigInt(new Date(Date.UTC(year, month, 0)).getUTCDate());
  },
  'getZone/0': ({ zone }) => zone,
  'getOffset/0': ({ wall, millis }) => Zone.ofOffset(wall - millis),
  'toInstant/0': ({ millis }) => new Time(millis, 'Instant'),
  'toLocalDateTime/0': ({ wall }) => new Time(wall, 'LocalDateTime'),
  'toLocalDate/0': ({ wall }) => new Time(floorTo(wall, DAY), 'LocalDate'),
  'toLocalTime/0': ({ wall }) => new Time(wall - floorTo(wall, DAY), 'LocalTime'),
  'withZoneSameInstant/1': (self, zone) => inZone(self, asZone(zone)),
  'withZoneSameLocal/1': ({ wall }, zone) => inZone(new Time(wall, 'LocalDateTime'), asZone(zone)),
  'atStartOfDay/0': ({ wall }) => new Time(floorTo(wall, DAY), 'LocalDateTime'),
  'atZone/1': (self, zone) => inZone(self, asZone(zone)),
  'atStartOfDay/1': (self, zone) => inZone(self, asZone(zone)),
  'with/1': (self, weekday) => self.showing(self.wall + (asWeekday(weekday).number - isoWeekday(self.wall)) * DAY),
  'withYear/1': setter('year'),
  'withMonth/1': setter('month'),
  'withDayOfMonth/1': setter('day'),
  'withHour/1': setter('hour'),
  'withMinute/1': setter('minute'),
  'withSecond/1': setter('second'),
  'plus/2': (self, amount, unit) => self.plus(asWhole(amount), asUnit(unit)),
  'minus/2': (self, amount, unit) => self.plus(-asWhole(amount), asUnit(unit)),
  'until/2': (self, end, unit) => BigInt(self.until(asTime(end), asUnit(unit))),
  'truncatedTo/1': (self, unit) => {
    const { number: size, text } = asUnit(unit);
    if (size < 0 || size > DAY) throw runtimeError(`a time cannot be truncated to ${text}`);
    return self.showing(floorTo(self.wall, size));
  },
  'isBefore/1': (self, other) => self.millis < asTime(other).millis,
  'isAfter/1': (self, other) => self.millis > asTime(other).millis,
  'isEqual/1': (self, other) => self.millis === asTime(other).millis,
  'format/1': (self, formatter) => format(self, asFormatter(formatter)),
});

export const ZONE = table<Zone>({
  'getId/0': ({ text }) => text,
  'getTotalSeconds/0': (self) => {
    if (!/^(Z$|[+-])/.test(self.text)) throw runtimeError(`the zone [${self.text}] is not an offset`);
    return BigInt(self.rules.offsetAt(0) / SECOND);
  },
});

export const FORMATTER = table<Formatter>({
  'format/1': (self, time) => format(asTime(time), self),
  'withZone/1': ({ text }, zone) => new Formatter(text, asZone(zone)),
});

const whole = (size: number) => (self: Duration) => BigInt(Math.trunc(self.millis / size));

export const DURATION = table<Duration>({
  'toMillis/0': whole(1),
  'getSeconds/0': ({ millis }) => BigInt(Math.floor(millis / SECOND)),
  'toMinutes/0': whole(MINUTE),
  'toHours/0': whole(HOUR),
  'toDays/0': whole(DAY),
});

export const CONSTANT = table<Constant>({
  'getValue/0': ({ number }) => BigInt(number),
  'name/0': ({ text }) => text.replace(/.*\./, '').toUpperCase(),
  'between/2': (self, start, end) => BigInt(asTime(start).until(asTime(end), asUnit(self))),
  'getDisplayName/2': ({ text }, style) => {
    const name = text.charAt(0) + text.slice(1).toLowerCase();
    return instanceOf(Constant, 'TextStyle')(style).text === 'FULL' ? name : name.slice(0, 3);
  },
});
