import { useQuery } from '@tanstack/react-query';
import { useContext, useEffect, useState } from 'react';
import { api } from '../data/api';
import { SystemContext } from '../data/contexts';
import { number } from '../data/format';

/** Says what is awaited and, once that has taken a second, what the server is doing and how far it has come. */
export function Waiting({ children, isSlim }: { children: string; isSlim?: boolean }) {
  const system = useContext(SystemContext)?.id;
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setSeconds((before) => before + 1), 1000);
    return () => clearInterval(timer);
  }, []);
  const { data } = useQuery({
    queryKey: ['progress', system],
    queryFn: ({ signal }) => api('GET /api/systems/:system/progress', { system: system ?? '', signal }),
    enabled: system !== undefined && seconds > 0,
    refetchInterval: 700,
    gcTime: 0,
  });
  const work = seconds > 0 && data?.work;
  if (isSlim && seconds < 2) return null;
  return (
    <div className={isSlim ? 'small waiting' : 'placeholder skeleton waiting'}>
      <p role="status">{children}…</p>
      {work ? (
        <label className="small">
          {work.what}: {number(work.done)} of {number(work.total)} days
          <progress value={work.done} max={work.total} />
        </label>
      ) : (
        seconds >= 2 && <p className="small">{seconds} s so far</p>
      )}
    </div>
  );
}
