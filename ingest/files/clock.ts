import { mapColumn, type TableColumn, valueAt } from '@/lib/table';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { Fault, isBlank } from '../common/reading';
import { type DateOrder, feedTime, isPlausible, parseTime } from '../common/times';
import type { FeedReply } from '../feeds/adapter';
import { timeInName } from './file-names';
import { RepeatedHours, regularStep, type Twice } from './repeated-hour';

/** How a table writes its times. */
export interface Spelling {
  order: DateOrder;
  isUtc: boolean;
}

/** The columns that a table's times are read from. */
export interface TimeColumns {
  times: TableColumn;
  stations: TableColumn<string>;
  /** When each station last reported. */
  reports?: TableColumn;
  /** Whether these are the table's first rows. */
  isStart: boolean;
}

/** A time that spring skips. */
export class SkippedTime extends Fault {}

const implausible = (value: unknown) => new Fault('a time before 2000 or in the future', value);
const isTwice = (time: number | Twice | Fault | undefined): time is Twice =>
  typeof time === 'object' && 'change' in time;

/** Turns the times in files into moments. */
export class Clock {
  private readonly repeated = new RepeatedHours();
  /** Steps forwards less steps back, over the times so far: negative for a file that has the newest first. */
  private trend = 0;
  private lastPlainWall: number | undefined;

  constructor(
    readonly localZone: TimeZone,
    /** From `--times-in`, which goes before a header that says UTC. */
    readonly statedZone: TimeZone | undefined,
    private readonly now: number,
  ) {}

  /** The zone of times that have no offset. */
  zoneFor(isUtc: boolean): TimeZone {
    return this.statedZone ?? (isUtc ? TimeZone.UTC : this.localZone);
  }

  /** Each row's moment. A value is read once; only the rows of a repeated hour are looked at one by one. */
  ofColumn({ times, stations, reports, isStart }: TimeColumns, spelling: Spelling): TableColumn<number | Fault> {
    const read = mapColumn(times, (value) => this.read(value, spelling));
    // A file that does not begin in the repeated hour goes through it anew, as when files overlap.
    if (isStart && !isTwice(valueAt(read, 0))) this.repeated.forget();
    const moments = mapColumn(read, (time) => (isTwice(time) ? undefined : time));
    if (!read.values.some(isTwice)) return moments;

    const zone = this.zoneFor(spelling.isUtc);
    const wallAt = (row: number) => {
      const time = valueAt(read, row);
      return typeof time === 'number' ? zone.wallTime(time) : isTwice(time) ? time.wall : Number.NaN;
    };
    const step = regularStep(Array.from(times.codes, (_, row) => [valueAt(stations, row), wallAt(row)]));
    const codes = times.codes.map((code, row) => {
      const time = read.values[code];
      if (!isTwice(time)) return code;
      const report = reports && parseTime(valueAt(reports, row), spelling.order);
      const reported = report && ('instant' in report ? report.instant : zone.instantAt(report.wall));
      const clues = { direction: this.direction(time), step, reported };
      return moments.values.push(this.repeated.choose(time, valueAt(stations, row) ?? '', clues)) - 1;
    });
    return { values: moments.values, codes };
  }

  /** When a saved reply was taken: by its own time, else its commit's, else its file's name, else its newest station. */
  ofReply(reply: FeedReply, fileName: string, takenAt?: number, order?: DateOrder): number | undefined {
    const own = feedTime(reply.time, this.now) ?? takenAt;
    if (own !== undefined) return own;
    const reports = (reply.reported ?? []).flatMap((each) => feedTime(each, this.now) ?? []);
    const newest = reports.length > 0 ? reports.reduce((a, b) => Math.max(a, b)) : undefined;
    const named = parseTime(timeInName(fileName).time, order);
    if (!named) return newest;
    // A name seldom says its zone; the stations' own times show which reading of it is right.
    const readings = 'instant' in named ? [named.instant] : [...this.zoneFor(false).instantsAt(named.wall), named.wall];
    const fits = (instant: number) =>
      newest === undefined || (instant > newest - 2 * MINUTE && instant < newest + 30 * MINUTE);
    return readings.find((instant) => isPlausible(instant, this.now) && fits(instant)) ?? newest;
  }

  private direction({ wall }: Twice): number {
    return (this.trend || wall - (this.lastPlainWall ?? wall)) < 0 ? -1 : 1;
  }

  private read(value: unknown, { order, isUtc }: Spelling): number | Twice | Fault {
    const time = parseTime(value, order);
    if (!time) return isBlank(value) ? new Fault('no time') : new Fault('a time that cannot be read', value);
    if ('instant' in time) return isPlausible(time.instant, this.now) ? time.instant : implausible(value);
    const { wall } = time;
    if (!isPlausible(wall - 14 * HOUR, this.now)) return implausible(value);
    const zone = this.zoneFor(isUtc);
    const [first, second] = zone.instantsAt(wall);
    if (first === undefined)
      return new SkippedTime(
        `a time that the clocks skip in ${zone.id}; if the times are UTC, say --times-in UTC`,
        value,
      );
    if (!isPlausible(first, this.now)) return implausible(value);
    if (second !== undefined) return { wall, first, second, change: zone.lastChange(first, second) ?? second };
    this.trend += Math.sign(wall - (this.lastPlainWall ?? wall));
    this.lastPlainWall = wall;
    return first;
  }
}
