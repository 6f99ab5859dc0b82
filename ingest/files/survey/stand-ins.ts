import { obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { DAY, SECOND } from '@/lib/time/duration';
import { parseTime } from '../../common/times';
import type { Entry } from '../entry';
import { timeInName } from '../file-names';

/** No scraper polls as quickly as files are copied. */
const COPIED_WITHIN = 5 * SECOND;
const RENAME = 'put the time in each name, as in status_2024-09-02T0830, or give a station list after --stations';

type File = Pick<Entry, 'name' | 'modified'>;

/** Checks what stands in for a missing column: a file's date for the time, its name for the station, bikes for an unnamed count. */
export class StandIns {
  private readonly lastUndated = new Map<unknown, File>();
  private readonly starts = new Map<string, { name: string; counts: string }>();
  private problem: string | undefined;

  /** A snapshot that is dated by when its file was last changed. `station` is its first. */
  addUndated({ name, modified }: File, station: unknown): void {
    const before = this.lastUndated.get(station);
    this.lastUndated.set(station, { name, modified });
    if (before && before.name !== name && Math.abs(before.modified - modified) < COPIED_WITHIN)
      this.problem ??= `${before.name} and ${name} have no time in them or in their names, and their files' dates are those of a copy; ${RENAME}`;
    const { date } = timeInName(name.split(/[/\\]/).slice(-2).join('/'));
    const isNear = (time: ReturnType<typeof parseTime>) =>
      time && 'wall' in time && Math.abs(modified - time.wall) < 2 * DAY;
    if (date && !isNear(parseTime(date)) && !isNear(parseTime(date, 'mdy')))
      this.problem ??= `${name} has no time of day in it or in its name, and its file was changed on another day; ${RENAME}`;
  }

  /** A file that is one station's, or a wide table, by its first station, time and counts. */
  addUnlabelled({ name }: File, station: unknown, start: unknown, counts: string, isWide: boolean): void {
    const other = obtain(this.starts, `${station}\n${start}`, () => ({ name, counts }));
    if (other.counts === counts) return;
    const remedy = isWide
      ? 'a table with a column for each station or time is read as bikes, so import only the one that counts bikes'
      : 'name each file after its station, or its column with --column station=';
    this.problem ??= `${other.name} and ${name} give station "${station}" different counts at the same times; ${remedy}`;
  }

  check(): void {
    if (this.problem) throw new UserError(this.problem);
  }
}
