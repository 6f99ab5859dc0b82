import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../data/api';
import { HomeContext, useSystem } from '../data/contexts';
import { Waiting } from '../ui/waiting';

/**
 * Looks for the centre of a system that has none set. The page waits for it: drawn around the middle of the stations
 * first, it could tell the opposite of the truth.
 */
export function FindHome({ isAwaited, children }: { isAwaited: boolean; children: ReactNode }) {
  const { id, isCentreSet, first } = useSystem();
  const isWanted = !isCentreSet && first !== null;
  // Not asked again with each poll, so that the circle does not move under the reader.
  const { data, isLoading } = useQuery({
    queryKey: ['home', id],
    queryFn: ({ signal }) => api('GET /api/systems/:system/home', { system: id, signal }),
    enabled: isWanted,
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  });
  if (isLoading && isAwaited) return <Waiting>Looking for the centre</Waiting>;
  return <HomeContext value={isWanted ? data : undefined}>{children}</HomeContext>;
}
