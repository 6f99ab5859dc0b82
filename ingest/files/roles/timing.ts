import { valueAt } from '@/lib/table';
import { DAY, MINUTE } from '@/lib/time/duration';
import { parseTime } from '../../common/times';
import type { Profile } from './profile';
import { quantile } from './relations';
import { joinTime } from './time-cells';
import { clockUnitOf, type TimeOption } from './time-roles';

/** What the sample shows of its times, before one is chosen. */
export interface Timing {
  columns: Profile[];
  /** Whether the rows are far enough apart to be several polls. */
  isSeries: boolean;
  isSorted: boolean;
}

export function timingOf(options: TimeOption[], rowCount: number, fileDate: string | undefined): Timing {
  const columns = [...new Set(options.flatMap((option) => [...option.values()]))];
  const spans = options.map((option) => {
    const hour = option.get('hour');
    const joined = joinTime((field) => option.get(field)?.column, hour ? clockUnitOf(hour) : 'hours', fileDate);
    const size = Math.min(rowCount, 100);
    const times = Array.from(
      { length: size },
      (_, i) => joined && valueAt(joined, Math.floor((i * (rowCount - 1)) / (size - 1 || 1))),
    )
      .flatMap((value) => parseTime(value) ?? parseTime(value, 'mdy') ?? [])
      .map((time) => ('wall' in time ? time.wall : time.instant));
    const isSorted = [1, -1].some((sign) => times.every((time, i) => sign * (time - (times[i - 1] ?? time)) >= 0));
    return {
      isSorted,
      span: quantile(times, 1) - quantile(times, 0),
      middle: quantile(times, 0.9) - quantile(times, 0.4),
    };
  });
  return {
    columns,
    // In one snapshot the stations' own times differ too, but most are recent, and they are in no order.
    isSeries:
      spans.length > 0 &&
      spans.every(({ isSorted, span, middle }) => (isSorted ? span >= MINUTE / 2 : middle > DAY / 12)),
    isSorted: spans.some(({ isSorted }) => isSorted),
  };
}
