import { useState } from 'react';
import type { SystemName } from '@/app/types';
import { Card, Problem } from '../../ui/card';
import { valuesOf } from '../../ui/controls';
import { HistoryForm } from './history-form';
import { useArchives } from './history-offer';

/** History for a system that is there already. */
export function HistoryCard({ system: { id, name } }: { system: SystemName }) {
  const [search, setSearch] = useState<{ system: string; network?: string }>();
  const { data, error, isFetching, refetch } = useArchives(search);
  return (
    <Card title={`History for ${name}`} subtitle="From the public archives. Only the months that it lacks are fetched.">
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          const { network } = valuesOf(event.currentTarget);
          if (error && network === search?.network) void refetch();
          else setSearch({ system: id, network });
        }}
      >
        <input
          className="grows"
          name="network"
          aria-label="Its city or network"
          placeholder="Its city or network (optional)"
          autoComplete="off"
        />
        <button type="submit" className="button" aria-busy={isFetching}>
          {isFetching ? 'Looking…' : 'Look in the archives'}
        </button>
      </form>
      <Problem error={error} />
      {data && data.notes.length > 0 && <p className="notice warning">{data.notes.join(' ')}</p>}
      {data?.networks.length === 0 && (
        <p role="status">The archives have nothing like that. Try the city's name in its own language.</p>
      )}
      {data && data.networks.length > 0 && (
        <HistoryForm key={search?.network} found={data} words={search?.network} system={id} isNew={false} />
      )}
    </Card>
  );
}
