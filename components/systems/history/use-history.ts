import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import type { HistoryEvent, HistorySummary } from '@/app/types';
import { systemPath } from '../../data/api';
import { followEvents } from '../events';
import { openSystem } from '../record-oslo';
import { useStopper } from '../use-stopper';

export interface HistoryRequest {
  system: string;
  network?: string;
  from?: string;
}

/** Fetches a system's history, and opens the system unless there is something to read first. */
export function useHistory() {
  const [events, setEvents] = useState<HistoryEvent[]>([]);
  const { start, stop } = useStopper();
  const fetching = useMutation({
    async mutationFn({ system, ...options }: HistoryRequest) {
      setEvents([]);
      let isPlain = true;
      const onEvent = (event: HistoryEvent) => {
        if (event.type === 'month') isPlain &&= event.report.outcome === 'imported' && event.report.rejected === 0;
        if (event.type === 'note') isPlain &&= !event.isWarning;
        setEvents((earlier) => [...earlier.filter(({ type }) => type !== 'progress'), event]);
      };
      const path = `${systemPath(system)}/history`;
      const summary = await followEvents<HistoryEvent, HistorySummary>(path, options, onEvent, start());
      if (isPlain) openSystem(system);
      return summary;
    },
  });
  return { ...fetching, events, stop };
}

export type History = ReturnType<typeof useHistory>;
