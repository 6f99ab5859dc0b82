import { LRUCache } from 'lru-cache';
import { firstWhere } from '../arrays';
import { illegalArgument } from '../errors';
import { DAY, HOUR, MINUTE, SECOND } from './duration';

/** The offsets of one UTC day. No zone changes its clocks twice in a day. */
interface DayOffsets {
  before: number;
  after: number;
  /** The first instant with the `after` offset: at most the start of the next day. */
  change: number;
}

const OFFSET = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?(?::([0-5]\d))?$/;

/** Milliseconds east of UTC in `+02:00`, `-0330` or `Z`; undefined for any other text. */
export function parseOffset(text: string): number | undefined {
  if (text === 'Z' || text === 'UTC' || text === 'GMT') return 0;
  const match = OFFSET.exec(text);
  if (!match) return undefined;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  const size = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
  if (size > 18 * HOUR) return undefined;
  return sign === '-' ? 0 - size : size;
}

function offsetLookup(id: string): (instant: number) => number {
  const fixed = parseOffset(id);
  if (fixed !== undefined) return () => fixed;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset' });
    return (instant) => parseOffset(format.format(instant).split(' ').at(-1) ?? '') ?? 0;
  } catch {
    throw illegalArgument(`unknown time zone [${id}]`);
  }
}

/**
 * Converts between instants and wall times. A wall time is what the local clock shows, written as the
 * milliseconds at which a UTC clock shows the same. Intl is slow, so it is asked once a day, not once a value.
 */
export class TimeZone {
  private static readonly known = new LRUCache<string, TimeZone>({ max: 200, memoMethod: (id) => new TimeZone(id) });
  static readonly UTC = TimeZone.of('UTC');

  private readonly lookUp: (instant: number) => number;
  private readonly days = new Map<number, DayOffsets>();

  static of(id: string): TimeZone {
    return TimeZone.known.memo(id);
  }

  private constructor(readonly id: string) {
    this.lookUp = offsetLookup(id);
  }

  offsetAt(instant: number): number {
    const day = this.day(Math.floor(instant / DAY));
    return instant < day.change ? day.before : day.after;
  }

  wallTime(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /** When the clock shows `wall`, earliest first: twice as clocks go back, never as they go forward. */
  instantsAt(wall: number): number[] {
    const early = wall - this.offsetAt(wall - DAY);
    const late = wall - this.offsetAt(wall + DAY);
    return (early === late ? [early] : [early, late]).filter((instant) => this.wallTime(instant) === wall);
  }

  /** The earlier reading of a repeated time. A skipped time moves on by the length of the gap. */
  instantAt(wall: number): number {
    return this.instantsAt(wall)[0] ?? wall - this.offsetAt(wall - DAY);
  }

  /** The first instant at which the clock shows `wall` or later. */
  firstInstantFrom(wall: number): number {
    return this.instantsAt(wall)[0] ?? this.lastChange(wall - DAY, this.instantAt(wall)) ?? this.instantAt(wall);
  }

  /** The latest clock change later than `after` and no later than `until`. */
  lastChange(after: number, until: number): number | undefined {
    for (let number = Math.floor(until / DAY); number >= Math.floor(after / DAY); number--) {
      const day = this.day(number);
      if (day.before !== day.after && day.change > after && day.change <= until) return day.change;
    }
    return undefined;
  }

  private day(number: number): DayOffsets {
    const known = this.days.get(number);
    if (known) return known;
    const start = number * DAY;
    const before = this.lookUp(start);
    const after = this.lookUp(start + DAY);
    const changed = (second: number) => this.lookUp(start + second * SECOND) !== before;
    const change = before === after ? start + DAY : start + firstWhere(0, DAY / SECOND, changed) * SECOND;
    if (this.days.size > 100_000) this.days.clear();
    const day = { before, after, change };
    this.days.set(number, day);
    return day;
  }
}
