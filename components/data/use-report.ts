import { keepPreviousData, queryOptions, useQuery } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useState } from 'react';
import type { ReportName, ReportReply } from '@/app/types';
import { type Parameters, request, systemPath, withQuery } from './api';
import { useSystem } from './contexts';

/** A reply with the question that it answers, so that a chart, its labels and its CSV always agree. */
export type Loaded<Name extends ReportName> = ReportReply<Name> & { path: string; parameters: Parameters };

export interface ReportState<Name extends ReportName> {
  /** The latest answer, which stays while the next is on its way. */
  data: Loaded<Name> | undefined;
  error: Error | null;
  isBusy: boolean;
  retry(): void;
}

/** Each question has its own key, so a late reply to an old one can never be shown for a new one. */
export function reportQuery<Name extends ReportName>(
  system: string,
  name: Name,
  parameters: Parameters,
  revision: number,
) {
  const path = `${systemPath(system)}/${name}`;
  return queryOptions({
    queryKey: ['report', withQuery(path, parameters), revision],
    queryFn: async ({ signal }): Promise<Loaded<Name>> => ({
      ...(await (await request(withQuery(path, parameters), { signal })).json()),
      path,
      parameters,
    }),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 20_000,
  });
}

/** How long a question in flight may hold up a newer one before it is dropped. */
const PATIENCE_MS = 600;

export function useReport<Name extends ReportName>(name: Name, parameters: Parameters): ReportState<Name> {
  const { id, revision } = useSystem();
  const [asked, setAsked] = useState({ parameters, revision });
  const query = useQuery({
    ...reportQuery(id, name, asked.parameters, asked.revision),
    placeholderData: keepPreviousData,
  });

  // One question at a time: during a drag, dropping each for the next would let none finish.
  const isOutdated = withQuery('', parameters) !== withQuery('', asked.parameters);
  const isBehind = isOutdated || revision !== asked.revision;
  const catchUp = useEffectEvent(() => setAsked({ parameters, revision }));
  useEffect(() => {
    if (isBehind && !query.isFetching) catchUp();
  });
  useEffect(() => {
    const timer = isOutdated ? setInterval(() => catchUp(), PATIENCE_MS) : undefined;
    return () => clearInterval(timer);
  }, [isOutdated]);

  return {
    data: query.data,
    error: query.error,
    isBusy: isOutdated || query.isFetching,
    retry: () => void query.refetch(),
  };
}
