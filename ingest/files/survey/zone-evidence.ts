import { at } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { mapColumn, valueAt } from '@/lib/table';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';
import { looseNumber } from '../../common/reading';
import { type DateOrder, isPlausible, parseTime } from '../../common/times';
import type { Cells } from '../roles/cells';
import { quantile } from '../roles/relations';
import { DailyRhythm } from './daily-rhythm';

/** How many rows are worth reading twice: to learn the daily rhythm, and to reach the change of clocks in spring. */
const ROWS_FOR_RHYTHM = 2_000_000;
/** Two hours from UTC, the rhythm tells only where the morning is early, and is worth less. */
const ROWS_FOR_NEAR_RHYTHM = 300_000;
const ROWS_FOR_SPRING = 3_000_000;
const ROWS_COMPARED = 2000;
const QUARTER = 15 * MINUTE;

/** When a weekday's riding picks up. Oslo, Dublin, Barcelona, Santiago and Mexico City lie between 05:00 and 06:40. */
const USUAL_WAKING = [4.75, 8] as const;
const POSSIBLE_WAKING = [4.25, 8.75] as const;
const isWithin = (hour: number, [from, to]: readonly [number, number]) =>
  (hour + 24) % 24 >= from && (hour + 24) % 24 <= to;
const clockOf = (hour: number) => `${String(Math.floor(hour)).padStart(2, '0')}:${hour % 1 < 0.5 ? '00' : '30'}`;

export const springProblem = (zone: TimeZone) =>
  `it has times that the clocks skip in ${zone.id}, so it is not in local time; say --times-in UTC or name its zone, or say --times-in ${zone.id} to reject just those rows`;

/** What the rows of one layout show of the zone in which their times, which have no offset, were written. */
export class ZoneEvidence {
  private rows = 0;
  private first = Number.POSITIVE_INFINITY;
  private last = Number.NEGATIVE_INFINITY;
  /** The rows in each quarter of an hour. */
  private readonly quarters = new Map<number, number>();
  /** How far the clock is ahead of another time of the same row, which does have an offset. */
  private readonly leads: number[] = [];
  /** The same, of another time that has none either. */
  private readonly wallLeads: number[] = [];
  /** The newest commit of the files, if they are in a git repository. */
  private committed = Number.NEGATIVE_INFINITY;
  private readonly rhythm = new DailyRhythm();

  constructor(
    private readonly file: string,
    private readonly label: string,
    /** Whether the time is each station's own, which feeds give in UTC. */
    private readonly isReportTime: boolean,
  ) {}

  /** Returns whether the rows have times with no offset. */
  add({ fields, otherTime, rowCount }: Cells, order: DateOrder, committed = this.committed): boolean {
    const now = Date.now();
    const walls = mapColumn(fields.timestamp, (value) => {
      const time = parseTime(value, order);
      return time && 'wall' in time && isPlausible(time.wall - DAY, now) ? time.wall : undefined;
    });
    if (walls.values.every((wall) => wall === undefined)) return false;
    this.committed = Math.max(this.committed, committed);
    const uses = new Int32Array(walls.values.length);
    for (const code of walls.codes) uses[code] = at(uses, code) + 1;
    for (const [code, wall] of walls.values.entries()) {
      if (wall === undefined || uses[code] === 0) continue;
      const quarter = Math.floor(wall / QUARTER);
      this.quarters.set(quarter, (this.quarters.get(quarter) ?? 0) + at(uses, code));
      this.first = Math.min(this.first, wall);
      this.last = Math.max(this.last, wall);
    }
    if (this.rows < ROWS_FOR_RHYTHM) this.rhythm.add(fields.station, walls, mapColumn(fields.bicycles, looseNumber));
    for (let row = 0; otherTime && row < Math.min(rowCount, ROWS_COMPARED - this.rows); row++) {
      const wall = valueAt(walls, row);
      if (wall === undefined) continue;
      const other = parseTime(valueAt(otherTime, row), order);
      if (other && 'instant' in other && Math.abs(wall - other.instant) < DAY) this.leads.push(wall - other.instant);
      if (other && 'wall' in other) this.wallLeads.push(wall - other.wall);
    }
    this.rows += rowCount;
    return true;
  }

  /** Whether more rows are likely to settle it, at a cost that is worth paying. */
  wantsMore(zone: TimeZone): boolean {
    if (this.rows === 0 || this.byOtherTime(zone) !== undefined) return false;
    if (Number.isFinite(this.committed) && this.rows < ROWS_FOR_RHYTHM) return true;
    const rowsIn = (span: number) => (this.rows * span) / (this.last - this.first + MINUTE);
    const hours = Math.abs(zone.offsetAt(this.first)) / HOUR;
    const worth = hours > 2 ? ROWS_FOR_RHYTHM : hours === 2 ? ROWS_FOR_NEAR_RHYTHM : 0;
    if (!this.rhythm.hasEnough && Math.max(this.rows, rowsIn(2 * DAY)) < worth) return true;
    const change = zone.lastChange(this.last - DAY, this.last + 120 * DAY);
    if (change === undefined || zone.offsetAt(change) < zone.offsetAt(change - 1)) return false;
    return change - this.first < 31 * DAY || rowsIn(change - this.first) < ROWS_FOR_SPRING;
  }

  /** Whether the times are UTC rather than the city's, and what to tell the user. Throws if they are neither, or may not be. */
  verdict(zone: TimeZone): { isUtc: boolean; note?: string } {
    if (this.rows === 0) return { isUtc: false };
    const stop = (problem: string) => new UserError(`${this.file}: ${problem}`);
    const asUtc = (reason: string) => ({
      isUtc: true,
      note: `The times in ${this.label} are read as UTC, as ${reason}. --times-in overrides it.`,
    });
    const offset = zone.offsetAt(this.first);
    const lead = this.byOtherTime(zone);
    if (lead === offset && offset !== 0) return { isUtc: false };
    if (lead === 0 && offset !== 0) return asUtc('another time in the same rows shows');
    if (lead !== undefined && lead !== offset)
      throw stop(
        `another time in the same rows shows that ${this.label} is at UTC${lead < 0 ? '' : '+'}${lead / HOUR}, which is not ${zone.id}; name its zone with --times-in`,
      );

    const commitLead = this.byCommit(zone);
    if (commitLead === 0) return asUtc('the last of them is that of the last commit');
    if (commitLead !== undefined) return { isUtc: false };

    const waking = this.rhythm.wakingHour;
    // A system that is kept in UTC says nothing of where its city is.
    if (waking !== undefined && zone.id !== 'UTC' && !isWithin(waking, POSSIBLE_WAKING)) {
      const reason = `riding would start at about ${clockOf(waking)} in ${zone.id}`;
      if (isWithin(waking + offset / HOUR, USUAL_WAKING)) return asUtc(`otherwise ${reason}`);

      throw stop(
        `by the times in ${this.label}, ${reason}; name their zone with --times-in, which may be ${zone.id} after all`,
      );
    }
    if (this.hasSkippedHour(zone)) {
      const fitsUtc =
        waking === undefined ? Math.abs(offset) <= 2 * HOUR : isWithin(waking + offset / HOUR, USUAL_WAKING);
      if (!fitsUtc || !this.rhythm.ignoresSummerTime(zone)) throw stop(springProblem(zone));
      return asUtc('they fill the hour that spring skips, and riding comes an hour earlier in summer');
    }
    const isAlwaysUtc = [0, 90, 180, 270].every((days) => zone.offsetAt(this.first + days * DAY) === 0);
    if (isAlwaysUtc || (waking !== undefined && !isWithin(waking + offset / HOUR, POSSIBLE_WAKING)))
      return { isUtc: false };
    const often = this.isReportTime ? 'Such a column is often UTC' : 'Some collectors write UTC';
    return {
      isUtc: false,
      note: `The times in ${this.label} have no offset, and are read as ${zone.id}. ${often}: if so, say --times-in UTC.`,
    };
  }

  /** The clock's offset from UTC, where the rows' other time is close enough to show it. Reports lag, so the freshest count. */
  private byOtherTime(zone: TimeZone): number | undefined {
    const { leads } = this;
    const offset = zone.offsetAt(this.first);
    // A time that is behind another by just the city's offset is UTC, and the other is local.
    const shares = this.isReportTime ? [0.1, 0.6] : [0.03, 0.15];
    const isApartBy = (lead: number) =>
      offset !== 0 && shares.every((share) => Math.abs(quantile(this.wallLeads, share) - lead) < QUARTER);
    if (isApartBy(-offset)) return 0;
    if (isApartBy(offset)) return offset;
    const [freshest, usual] = [quantile(leads, 0.1), quantile(leads, 0.6)];
    const known = [offset, 0].find((each) => Math.abs(freshest - each) < QUARTER);
    if (known !== undefined) return known;
    const hours = Math.round(freshest / HOUR) * HOUR;
    return leads.length >= 50 && [freshest, usual].every((lead) => Math.abs(lead - hours) < QUARTER)
      ? hours
      : undefined;
  }

  /** The clock's offset from UTC, where a scraper committed its last rows as soon as it had them. */
  private byCommit(zone: TimeZone): number | undefined {
    if (!Number.isFinite(this.committed)) return undefined;
    const fitting = [zone.offsetAt(this.committed), 0].filter((offset) => {
      const delay = this.committed - (this.last - offset);
      return delay > -MINUTE && delay < QUARTER;
    });
    // While the city's clock is UTC, it shows nothing.
    return fitting.length === 1 ? fitting[0] : undefined;
  }

  private hasSkippedHour(zone: TimeZone): boolean {
    const skipped = [...this.quarters].filter(([quarter]) => zone.instantsAt(quarter * QUARTER).length === 0);
    const rowsOf = (quarters: [number, number][], back: number) =>
      quarters.reduce((sum, [quarter]) => sum + (this.quarters.get(quarter - back) ?? 0), 0);
    // A few stations' clocks change late; a whole poll does not.
    return (skipped.length >= 2 || rowsOf(skipped, 0) >= 4) && rowsOf(skipped, 0) >= rowsOf(skipped, 4) / 2;
  }
}
