'use client';

import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import type { Health, SystemOverview } from '@/app/types';
import { api } from '../data/api';
import { useSite } from '../data/contexts';
import { dateText, number } from '../data/format';
import { useAddress } from '../data/use-address';
import { Shell } from '../shell/shell';
import { Card, Problem } from '../ui/card';
import { Badge } from '../ui/stats';
import { Table, type TableColumn } from '../ui/table';
import { AddCard } from './add-card';
import { FilesCard } from './files-card';
import { HistoryCard } from './history/history-card';

export function HealthBadge({ health }: { health: Health }) {
  const tones = {
    recording: 'good',
    frozen: 'warning',
    stopped: 'warning',
    failing: 'problem',
    waiting: undefined,
    'not recorded': undefined,
  } as const;
  return <Badge tone={tones[health]}>{health}</Badge>;
}

const COLUMNS: TableColumn<SystemOverview>[] = [
  {
    title: 'System',
    cell: ({ id, name }) => (
      <Link prefetch={false} href={`/s/${id}`}>
        {name}
      </Link>
    ),
  },
  {
    title: 'State',
    cell: ({ health, simulated }) =>
      simulated ? <Badge tone="warning">simulated</Badge> : <HealthBadge health={health} />,
  },
  { title: 'Stations', kind: 'number', cell: ({ stations }) => number(stations) },
  { title: 'Observations', kind: 'number', cell: ({ observations }) => number(observations) },
  { title: 'Trips', kind: 'number', cell: ({ trips }) => (trips.count > 0 ? number(trips.count) : '–') },
  {
    title: 'Dates',
    cell(system) {
      const { first, last } = system.first ? system : system.trips;
      return first && last ? `${dateText(first)} to ${dateText(last)}` : '–';
    },
  },
  { title: 'Size', kind: 'number', cell: ({ bytes }) => `${number(bytes / 1e6, 2)} MB` },
  {
    title: 'Manage',
    cell: ({ id, name, simulated }) => (
      <span className="links">
        <Link prefetch={false} href={`/s/${id}/settings`} aria-label={`Settings of ${name}`}>
          Settings
        </Link>
        {!simulated && (
          <Link prefetch={false} href={`/systems?system=${id}`} aria-label={`Add history to ${name}`}>
            Add history
          </Link>
        )}
      </span>
    ),
  },
];

export function SystemsPage() {
  const [get] = useAddress('system');
  const system = useSite().systems.find(({ id, simulated }) => id === get('system') && !simulated);
  const { data, error } = useQuery({
    queryKey: ['systems'],
    queryFn: ({ signal }) => api('GET /api/systems', { signal }),
    refetchInterval: 10_000,
  });
  return (
    <Shell>
      <h1>Systems</h1>
      <Card title="All systems">
        <Problem error={error} />
        {data?.systems.length ? (
          <Table label="Systems" rows={data.systems} columns={COLUMNS} />
        ) : (
          <p className="small" role="status">
            {data ? 'There are none yet. Record a city, or import its history.' : 'Loading…'}
          </p>
        )}
      </Card>
      <div className="columns even">
        {system ? <HistoryCard key={system.id} system={system} /> : <AddCard />}
        <FilesCard system={system?.id} />
      </div>
      {system && <AddCard />}
    </Shell>
  );
}
