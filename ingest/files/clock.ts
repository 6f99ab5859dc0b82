import { obtain } from '@/lib/arrays';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { Fault, isBlank } from '../common/reading';
import { type DateOrder, feedTime, isPlausible, parseTime, timeInName, type WrittenTime } from '../common/times';
import type { FeedReply } from '../feeds/adapter';

/** One station's way through an hour that the clock shows twice. */
interface Passage {
  lastWall: number;
  hasTurned: boolean;
  taken: Set<number>;
}

/** Turns the times in files into moments. */
export class Clock {
  private readonly passages = new Map<string, Passage>();
  /** Steps forwards less steps back, over the times so far: negative for a file that has the newest first. */
  private trend = 0;
  private lastPlainWall: number | undefined;
  private last: { value: unknown; order: DateOrder; time: WrittenTime | undefined } | undefined;

  constructor(
    private readonly localZone: TimeZone,
    /** From `--times-in`, which goes before a header that says UTC. */
    private readonly statedZone: TimeZone | undefined,
    private readonly now: number,
  ) {}

  ofRow(value: unknown, station: string, order: DateOrder, isUtc: boolean): number | Fault {
    if (!this.last || this.last.value !== value || this.last.order !== order)
      this.last = { value, order, time: parseTime(value, order) };
    const { time } = this.last;
    if (!time) return isBlank(value) ? new Fault('no time') : new Fault('a time that cannot be read', value);
    const zone = this.statedZone ?? (isUtc ? TimeZone.UTC : this.localZone);
    if (!isPlausible('wall' in time ? time.wall - 14 * HOUR : time.instant, this.now)) return implausible(value);
    const instant = 'wall' in time ? this.resolve(time.wall, zone, station) : time.instant;
    if (instant === undefined)
      return new Fault(`a time that the clocks skip in ${zone.id}; if the times are UTC, say --times-in UTC`, value);
    return isPlausible(instant, this.now) ? instant : implausible(value);
  }

  /** When a saved reply was taken: by its own time, else its file's name, else its newest station. */
  ofReply(reply: FeedReply, fileName: string): number | undefined {
    const own = feedTime(reply.time, this.now);
    if (own !== undefined) return own;
    const reports = (reply.reported ?? []).flatMap((each) => feedTime(each, this.now) ?? []);
    const newest = reports.length > 0 ? reports.reduce((a, b) => Math.max(a, b)) : undefined;
    const named = timeInName(fileName).time;
    if (!named) return newest;
    // A name seldom says its zone; the stations' own times show which reading of it is right.
    const readings =
      'instant' in named
        ? [named.instant]
        : [...(this.statedZone ?? this.localZone).instantsAt(named.wall), named.wall];
    const fits = (instant: number) =>
      newest === undefined || (instant > newest - 2 * MINUTE && instant < newest + 30 * MINUTE);
    return readings.find((instant) => isPlausible(instant, this.now) && fits(instant)) ?? newest;
  }

  /** In the hour that comes twice, a station's rows are the first pass until its time turns back or repeats. */
  private resolve(wall: number, zone: TimeZone, station: string): number | undefined {
    const instants = zone.instantsAt(wall);
    if (instants.length < 2) {
      this.trend += Math.sign(wall - (this.lastPlainWall ?? wall));
      this.lastPlainWall = wall;
      return instants[0];
    }
    const direction = (this.trend || wall - (this.lastPlainWall ?? wall)) < 0 ? -1 : 1;
    const key = `${zone.lastChange(instants[0] ?? 0, instants[1] ?? 0)} ${station}`;
    const passage = obtain(this.passages, key, () => ({ lastWall: wall, hasTurned: false, taken: new Set<number>() }));
    passage.hasTurned ||= (wall - passage.lastWall) * direction < 0;
    passage.lastWall = wall;
    const choices = direction < 0 !== passage.hasTurned ? instants.reverse() : instants;
    const instant = choices.find((each) => !passage.taken.has(each)) ?? choices[0] ?? wall;
    passage.taken.add(instant);
    return instant;
  }
}

const implausible = (value: unknown) => new Fault('a time before 2000 or in the future', value);
