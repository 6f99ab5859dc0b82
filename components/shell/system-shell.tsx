'use client';

import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import { Fragment, type ReactNode } from 'react';
import type { SystemOverview } from '@/app/types';
import { getJson, systemPath } from '../data/api';
import { SystemContext } from '../data/contexts';
import { useScope } from '../data/use-scope';
import { RecordOslo } from '../systems/record-oslo';
import { Problem } from '../ui/card';
import { NavLink, Shell } from './shell';

const CHECK_EVERY_MS = 3000;

const PAGES: [group: string, pages: Record<string, string>][] = [
  ['', { '': 'Overview', '/map': 'Map', '/stations': 'Stations' }],
  [
    'Service',
    {
      '/outages': 'Outages',
      '/service-level': 'Service level',
      '/flows': 'Flows',
      '/types': 'Station types',
      '/availability': 'Availability',
    },
  ],
  ['Data', { '/quality': 'Quality', '/console': 'Console', '/settings': 'Feed and settings' }],
];

function Links() {
  const { link } = useScope();
  return PAGES.map(([group, pages]) => (
    <Fragment key={group}>
      {group && <span className="nav-group">{group}</span>}
      {Object.entries(pages).map(([page, title]) => (
        <NavLink key={page} href={link(page)}>
          {title}
        </NavLink>
      ))}
    </Fragment>
  ));
}

export const systemKey = (id: string) => ['system', id];

export function SystemShell({ initial, children }: { initial: SystemOverview; children: ReactNode }) {
  const { data: system, error } = useQuery({
    queryKey: systemKey(initial.id),
    queryFn: ({ signal }) => getJson<SystemOverview>(systemPath(initial.id), signal),
    initialData: initial,
    staleTime: CHECK_EVERY_MS,
    refetchInterval: CHECK_EVERY_MS,
  });
  const { simulated, health, lastPoll, credit, licence, timezone } = system;
  return (
    <SystemContext value={system}>
      <Shell system={system.id} links={<Links />}>
        <Problem error={error} />
        {simulated && (
          <div className="notice warning row">
            <p>
              <strong>Simulated data.</strong> This city is made up, to show what Rackwatch does.
            </p>
            <div className="row push">
              <RecordOslo />
              <Link className="button" prefetch={false} href="/systems">
                Add your city
              </Link>
            </div>
          </div>
        )}
        {(health === 'failing' || health === 'frozen') && (
          <p className="notice warning">
            The feed is {health}: {lastPoll?.message}. <Link href={`/s/${system.id}/settings`}>See the poll log</Link>
          </p>
        )}
        {children}
        <p className="small">
          Times are the city's ({timezone}).{credit && ` Data: ${credit}.`}
          {licence && ` Licence: ${licence}.`}
        </p>
      </Shell>
    </SystemContext>
  );
}
