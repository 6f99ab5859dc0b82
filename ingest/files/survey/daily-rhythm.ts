import { at, obtain } from '@/lib/arrays';
import { mapColumn, type TableColumn, valueAt } from '@/lib/table';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';

/** A longer gap does not show in which hour a count changed. */
const LONGEST_GAP = 100 * MINUTE;
/** A larger change is a van's, and vans work at night. */
const LARGEST_RIDE = 5;
/** So that a holiday cannot pass for the rule. */
const WEEKDAYS_NEEDED = 2;
const MOVES_NEEDED = 1000;
/** A sample of stations shows the rhythm as well as all do. */
const STATIONS_WATCHED = 150;

/** The epoch fell on a Thursday. */
const isWeekday = (wall: number) => (Math.floor(wall / DAY) + 3) % 7 < 5;

/** How alike two series are in shape, from -1 to 1. */
function correlation(a: number[], b: number[]): number {
  const centred = (series: number[]) => series.map((each) => each - series.reduce((x, y) => x + y) / series.length);
  const dot = (x: number[], y: number[]) => x.reduce((sum, each, i) => sum + each * at(y, i), 0);
  const [x, y] = [centred(a), centred(b)];
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

interface Last {
  wall: number;
  bikes: number;
}

/** How busy the stations are at each hour of a weekday, by the clock in which a file is written. */
export class DailyRhythm {
  private readonly last = new Map<unknown, Last>();
  private readonly hours = Array.from({ length: 24 }, () => ({ moves: 0, watched: 0, days: new Set<number>() }));
  /** The moves in each hour of each day. */
  private readonly days = new Map<number, number[]>();

  add(stations: TableColumn, walls: TableColumn<number>, bikes: TableColumn<number>): void {
    const lasts = mapColumn(stations, (station) =>
      this.last.size < STATIONS_WATCHED
        ? obtain(this.last, station, () => ({ wall: 0, bikes: 0 }))
        : this.last.get(station),
    );
    for (let row = 0; row < stations.codes.length; row++) {
      const last = valueAt(lasts, row);
      if (!last) continue;
      const wall = valueAt(walls, row);
      const count = valueAt(bikes, row);
      if (wall !== undefined && count !== undefined && count >= 0) this.step(last, wall, count);
    }
  }

  private step(last: Last, wall: number, bikes: number): void {
    const gap = Math.abs(wall - last.wall);
    const middle = (wall + last.wall) / 2;
    if (gap > 0 && gap <= LONGEST_GAP && isWeekday(middle)) {
      const hourOfDay = Math.floor(middle / HOUR) % 24;
      const hour = at(this.hours, hourOfDay);
      const change = Math.abs(bikes - last.bikes);
      // Some systems report no bikes while they are closed.
      if (change <= LARGEST_RIDE && bikes > 0 && last.bikes > 0 && change > 0) {
        hour.moves += change;
        const moves = obtain(this.days, Math.floor(middle / DAY), () => Array<number>(24).fill(0));
        moves[hourOfDay] = at(moves, hourOfDay) + change;
      }
      hour.watched += gap;
      hour.days.add(Math.floor(middle / DAY));
    }
    last.wall = wall;
    last.bikes = bikes;
  }

  get hasEnough(): boolean {
    const { hours } = this;
    const covered = hours.filter(({ days }) => days.size >= WEEKDAYS_NEEDED).length;
    return covered >= 16 && hours.reduce((sum, { moves }) => sum + moves, 0) >= MOVES_NEEDED;
  }

  /** Whether the day runs an hour earlier in the zone's summer than in its winter, as it does by a clock that is never changed. */
  ignoresSummerTime(zone: TimeZone): boolean {
    const seasons = new Map<number, number[]>();
    for (const [day, moves] of this.days) {
      const sums = obtain(seasons, zone.offsetAt(day * DAY), () => Array<number>(24).fill(0));
      for (const [hour, count] of moves.entries()) sums[hour] = at(sums, hour) + count;
    }
    const [winter, summer] = [...seasons]
      .sort(([a], [b]) => a - b)
      .map(([, sums]) => sums)
      .filter((sums) => sums.reduce((a, b) => a + b) >= MOVES_NEEDED);
    if (!winter || !summer) return false;
    const misfit = (shift: number) =>
      1 -
      correlation(
        winter,
        summer.map((_, hour) => at(summer, (hour + 24 - shift) % 24)),
      );
    return misfit(1) * 2 < misfit(0);
  }

  /**
   * The hour, with its fraction, at which riding picks up after the night. Undefined unless a quiet night ends in a
   * rush hour: that keeps the same time everywhere, while a town of leisure riders may well get going at noon.
   */
  get wakingHour(): number | undefined {
    const rates = this.hours.map(({ moves, watched }) => moves / watched);
    const seen = rates.filter(Number.isFinite);
    const [least, mean] = [Math.min(...seen), seen.reduce((a, b) => a + b, 0) / seen.length];
    if (!this.hasEnough || least > mean / 3) return undefined;
    const level = (least + mean) / 2;
    const night = rates.indexOf(least);
    for (let hour = night; hour < night + 24; hour++) {
      const [now, next] = [at(rates, hour % 24), at(rates, (hour + 1) % 24)];
      if (Number.isNaN(next)) return undefined;
      if (next < level) continue;
      const morning = [1, 2, 3, 4, 5, 6].map((later) => at(rates, (hour + later) % 24));
      const [peak, lull] = [Math.max(...morning.slice(0, 3)), Math.min(...morning.slice(3))];
      const isRush = lull < peak * 0.8 && at(morning, 1) >= level;
      return isRush ? (hour + 0.5 + (level - now) / (next - now)) % 24 : undefined;
    }
    return undefined;
  }
}
