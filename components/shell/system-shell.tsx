'use client';

import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import type { SystemOverview } from '@/app/types';
import { api } from '../data/api';
import { SystemContext, systemKey } from '../data/contexts';
import { RecordOslo } from '../systems/record-oslo';
import { Problem } from '../ui/card';
import { FindHome } from './find-home';
import { SystemLinks } from './navigation';
import { Shell } from './shell';

const CHECK_EVERY_MS = 3000;

/** Text whose web addresses are links, as CityBikes' terms ask of its credit. */
function Linked({ text }: { text: string }) {
  return text.split(/(https?:\/\/[^\s()<>"]*[^\s()<>".,;])/).map((part, position) =>
    position % 2 === 0 ? (
      part
    ) : (
      <a key={part} href={part} rel="noreferrer">
        {part}
      </a>
    ),
  );
}

export function SystemShell({ initial, children }: { initial: SystemOverview; children: ReactNode }) {
  const { data: system, error } = useQuery({
    queryKey: systemKey(initial.id),
    queryFn: ({ signal }) => api('GET /api/systems/:system', { system: initial.id, signal }),
    initialData: initial,
    staleTime: CHECK_EVERY_MS,
    refetchInterval: CHECK_EVERY_MS,
  });
  const needsCentre = !/\/(settings|console|compare)$/.test(usePathname());
  const { simulated, health, lastPoll, credit, licence, timezone } = system;
  return (
    <SystemContext value={system}>
      <Shell system={system.id} links={<SystemLinks />}>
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
        <FindHome isAwaited={needsCentre}>{children}</FindHome>
        <p
          className="small"
          data-caption={[
            simulated && 'Simulated data.',
            credit && `Data: ${credit}.`,
            licence && `Licence: ${licence}.`,
            'Drawn with Rackwatch.',
          ]
            .filter(Boolean)
            .join(' ')}
        >
          Times are the city's ({timezone}).
          {credit && <Linked text={` Data: ${credit}.`} />}
          {licence && <Linked text={` Licence: ${licence}.`} />}
        </p>
      </Shell>
    </SystemContext>
  );
}
