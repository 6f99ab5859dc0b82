import { useEffect, useState } from 'react';
import { age, counted, number, percent, timeText } from '../data/format';
import { type Loaded, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';
import { Problem } from '../ui/card';
import { Stats } from '../ui/stats';
import { Waiting } from '../ui/waiting';

const NO_DOCKS = 'free docks are not counted';

/** Undefined on the server and at first, so that both render alike. */
function useNow(): number | undefined {
  const [now, setNow] = useState<number>();
  useEffect(() => {
    setNow(Date.now());
    const timer = setInterval(() => setNow(Date.now()), 15_000);
    return () => clearInterval(timer);
  }, []);
  return now;
}

/** For a system that is being observed. */
export function LatestFigures({ data }: { data: Loaded<'stations'> | undefined }) {
  const now = useNow();
  const newest = data?.facts.newest;
  const current = data?.rows.filter(({ state }) => state !== 'stale') ?? [];
  const counting = data?.facts.docksKnown ?? 0;
  const sum = (name: 'bicycles' | 'ebikes') => current.reduce((total, row) => total + (row[name] ?? 0), 0);
  const countOf = (wanted: string) => (newest ? number(current.filter(({ state }) => state === wanted).length) : '–');
  return (
    <Stats
      items={[
        [
          'Bikes at stations',
          newest ? number(sum('bicycles')) : '–',
          sum('ebikes') > 0 ? `${number(sum('ebikes'))} of them electric` : 'at the last observation',
        ],
        ['Empty stations', countOf('empty'), `of ${counted(current.length, 'station')}`],
        newest && counting === 0
          ? ['Full stations', 'Unknown', NO_DOCKS]
          : ['Full stations', countOf('full'), `of ${counted(counting, 'station')}`],
        ['Last observation', newest && now ? age(now - Date.parse(newest)) : '–', newest ? timeText(newest) : 'none'],
      ]}
    />
  );
}

/** For history that has ended. */
export function PeriodFigures({ data }: { data: Loaded<'stations'> | undefined }) {
  const outages = useReport('outages', { ...useScope().time, limit: 1, sort: '-empty_share' });
  const facts = outages.data?.facts;
  const [worst] = outages.data?.rows ?? [];
  const means = data?.rows.flatMap(({ mean_bicycles }) => mean_bicycles ?? []) ?? [];
  const mean = means.length > 0 ? means.reduce((sum, each) => sum + each, 0) / means.length : null;
  return (
    <div className="stack" aria-busy={outages.isBusy}>
      <Stats
        items={[
          ['Bikes at a station', number(mean, 1), `on average, over ${counted(means.length, 'station')}`],
          ['Empty', percent(facts?.emptyShare, 1), 'of observed time'],
          worst && facts?.fullShare === null
            ? ['Full', 'Unknown', NO_DOCKS]
            : ['Full', percent(facts?.fullShare, 1), 'of the time with docks known'],
          ['Most often empty', percent(worst?.empty_share), worst?.name ?? worst?.station],
        ]}
      />
      {outages.isBusy && <Waiting isSlim>Working out empty and full time</Waiting>}
      <Problem error={outages.error} />
    </div>
  );
}
