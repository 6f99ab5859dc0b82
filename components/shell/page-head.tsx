import Link from 'next/link';
import type { ReactNode } from 'react';
import type { SystemOverview } from '@/app/types';
import { useSystem } from '../data/contexts';
import { addDays, DAY, dateText, duration, MINUTE } from '../data/format';
import { useScope } from '../data/use-scope';
import { Segmented } from '../ui/controls';
import { StationSearch } from './station-search';

const PRESETS = [
  ['all', 'All'],
  ['28', '4 weeks'],
  ['7', 'Week'],
  ['1', 'Day'],
] as const;
const DAYS = [
  ['all', 'Every day'],
  ['weekdays', 'Weekdays'],
  ['weekends', 'Weekends'],
] as const;

/** Presets count back from the newest data, not from today, so that an old archive never opens on nothing. */
function TimeFilter({ first, last, hasDays }: { first: string; last: string; hasDays: boolean }) {
  const { time, setTime } = useScope();
  const rangeOf = (preset: string) => ({ from: preset === 'all' ? null : addDays(last, 1 - Number(preset)), to: null });
  const preset = PRESETS.find(([each]) => !time.to && rangeOf(each).from === (time.from ?? null))?.[0];
  const [from, to] = [(time.from ?? first).slice(0, 10), (time.to ?? last).slice(0, 10)];
  // While a year is being typed the field holds dates such as 0020-01-01.
  const isWhole = (date: string) => date === '' || date >= '2000';
  return (
    <>
      <Segmented label="Date range" value={preset} choices={PRESETS} onChange={(next) => setTime(rangeOf(next))} />
      <div className="inline">
        <input
          type="date"
          aria-label="From"
          value={from}
          onChange={({ target: { value } }) =>
            isWhole(value) && setTime({ from: value || null, ...(value > to ? { to: value } : {}) }, true)
          }
        />
        to
        <input
          type="date"
          aria-label="To"
          value={to}
          onChange={({ target: { value } }) =>
            isWhole(value) && setTime({ to: value || null, ...(value && value < from ? { from: value } : {}) }, true)
          }
        />
      </div>
      {hasDays && (
        <Segmented
          label="Days"
          value={DAYS.find(([each]) => each === time.days)?.[0] ?? 'all'}
          choices={DAYS}
          onChange={(days) => setTime({ days: days === 'all' ? null : days })}
        />
      )}
    </>
  );
}

/** The times of the first and last observation or trip. */
function extentOf({ first, last, trips }: SystemOverview) {
  const times = [first, last, trips.first, trips.last].flatMap((time) => time ?? []).sort();
  return { first: times[0], last: times.at(-1) };
}

interface PageHeadProps {
  title: string;
  lead?: ReactNode;
  filters?: 'all' | 'dates' | 'none';
  /** More controls for the filter bar. */
  children?: ReactNode;
}

export function PageHead({ title, lead, filters = 'all', children }: PageHeadProps) {
  const system = useSystem();
  const { feedHost, id, name } = system;
  const { first, last } = extentOf(system);
  const { time } = useScope();
  const dates = first && last && `${dateText(time.from ?? first)} to ${dateText(time.to ?? last)}`;
  const caption = [name, filters !== 'none' && dates, filters === 'all' && time.days].filter(Boolean).join(', ');
  const span = first && last ? Date.parse(last) - Date.parse(first) : 0;
  return (
    <>
      <div className="page-head" data-caption={`${caption}.`}>
        <div>
          <h1>{title}</h1>
          {lead && <p className="lead">{lead}</p>}
        </div>
        {system.observations > 0 && <StationSearch />}
      </div>
      {filters !== 'none' && first && last && (
        <div className="row">
          <TimeFilter first={first} last={last} hasDays={filters === 'all'} />
          {children}
        </div>
      )}
      {filters !== 'none' && !first && (
        <p className="notice">
          There are no observations yet.{' '}
          {feedHost ? (
            'They will appear here with the first good poll.'
          ) : (
            <Link href={`/systems?system=${id}`}>Import some.</Link>
          )}
        </p>
      )}
      {filters !== 'none' && feedHost && first && span < 7 * DAY && (
        <p className="notice">
          Recording has just begun{span >= MINUTE && ` (${duration(span / MINUTE)} so far)`}. The map and the stations
          are live now; the shape of a day fills in after a day, and the weekly views after a week.
        </p>
      )}
    </>
  );
}

/** How much time the data within the chosen dates covers, near enough to choose a chart's step by. */
export function useChosenSpan(): number {
  const { first, last } = useSystem();
  const { time } = useScope();
  if (!first || !last) return 0;
  const from = Math.max(Date.parse(first), Date.parse(time.from ?? first));
  return Math.max(0, Math.min(Date.parse(last), Date.parse(time.to ?? last) + DAY) - from);
}
