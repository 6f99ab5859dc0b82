import { obtain } from '@/lib/arrays';
import { type TableColumn, valueAt } from '@/lib/table';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import type { ObservationBatch } from '../observation-batch';

const DAYS_SHOWN = 7;
const STEPS = [1, 5, 15, 30, 60].map((minutes) => minutes * MINUTE);
const MAX_POINTS = 200;
const MAX_STATIONS = 5000;
/** As in reports, unless the system says otherwise. */
const USUAL_HOLD = 1.5 * HOUR;

interface Counts {
  time: number;
  bicycles: number;
  locks: number | null;
}

export interface StationGlimpse extends Omit<Counts, 'time'> {
  station: string;
  name: string | null;
  lat: number | null;
  lon: number | null;
}

/** The mean of the stations whose counts are known at a moment; null where none is. */
export interface Moment {
  time: number;
  bicycles: number | null;
  locks: number | null;
}

const mean = (values: number[]) => (values.length > 0 ? values.reduce((a, b) => a + b) / values.length : null);

/** Gathers the first rows of an import into a map and a chart. It holds them all, so it needs a limit on rows. */
export class Glimpse {
  private readonly seen = new Map<string, { first: StationGlimpse; counts: Counts[] }>();

  add({ rowCount, columns, faults }: ObservationBatch): void {
    for (let row = 0; row < rowCount; row++) {
      const cell = <T>(column: TableColumn<T> | undefined) => column && valueAt(column, row);
      const [station, time, bicycles] = [cell(columns.station), cell(columns.timestamp), cell(columns.bicycles)];
      if (faults.has(row) || station === undefined || time === undefined || bicycles === undefined) continue;
      const locks = cell(columns.locks) ?? null;
      const { counts } = obtain(this.seen, station, () => {
        const { lat = null, lon = null } = cell(columns.location) ?? {};
        return { first: { station, name: cell(columns.name) ?? null, lat, lon, bicycles, locks }, counts: [] };
      });
      counts.push({ time, bicycles, locks });
    }
  }

  /** Each as it was in its first row. */
  stations(): StationGlimpse[] {
    return [...this.seen.values()].slice(0, MAX_STATIONS).map(({ first }) => first);
  }

  /** A change holds until the next, and a snapshot for the gap limit. */
  firstDays(isChanges: boolean, gapLimit = USUAL_HOLD): Moment[] {
    const series = [...this.seen.values()]
      .slice(0, MAX_STATIONS)
      .map(({ counts }) => counts.sort((a, b) => a.time - b.time));
    // Most stations' start, which one stale row cannot move.
    const starts = series.flatMap(([first]) => first?.time ?? []).sort((a, b) => a - b);
    const start = starts[Math.floor(starts.length / 4)];
    if (start === undefined) return [];
    const end = Math.min(start + DAYS_SHOWN * DAY, Math.max(...series.flatMap((counts) => counts.at(-1)?.time ?? [])));
    const step = STEPS.find((each) => (end - start) / each <= MAX_POINTS) ?? HOUR;
    const times = Array.from({ length: Math.ceil((end - start) / step) + 1 }, (_, i) =>
      Math.min(end, start + i * step),
    );
    const cursors = series.map((counts) => ({ counts, next: 0 }));
    return times.map((time) => {
      const current = cursors.flatMap((cursor) => {
        while ((cursor.counts[cursor.next]?.time ?? Number.POSITIVE_INFINITY) <= time) cursor.next++;
        const last = cursor.counts[cursor.next - 1];
        return last && (isChanges || time - last.time <= gapLimit) ? last : [];
      });
      return {
        time,
        bicycles: mean(current.map(({ bicycles }) => bicycles)),
        locks: mean(current.flatMap(({ locks }) => locks ?? [])),
      };
    });
  }
}
