import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import type { ImportEvent, ImportSummary } from '@/app/types';
import { counted } from '../../data/format';
import { followEvents } from '../events';
import { openSystem } from '../record-oslo';
import { useStopper } from '../use-stopper';
import { troublesOf } from './outcome';

/** Imports an upload, and opens its system unless the whole has something to say that the preview did not. */
export function useImport(path: string) {
  const [progress, setProgress] = useState<{ text: string; fraction?: number }>({ text: 'Starting' });
  const [notes, setNotes] = useState<string[]>([]);
  const { start, stop } = useStopper();
  const importing = useMutation({
    async mutationFn({ request, foreseen }: { request: object; foreseen: string[] }) {
      // The same note may count more rows now.
      const gist = (note: string) => note.replace(/[\d.,]+/g, '');
      const news: string[] = [];
      setProgress({ text: 'Starting' });
      setNotes([]);
      function onEvent(event: ImportEvent): void {
        if (event.type === 'note' && !foreseen.map(gist).includes(gist(event.note))) news.push(event.note);
        if (event.type !== 'progress') return;
        const texts = {
          surveying: 'Looking through the files',
          importing: `${counted(event.rows, 'row')} read`,
          carrying: 'Carrying counts forward',
        };
        setProgress({ text: texts[event.stage], fraction: event.fraction });
      }
      const summary = await followEvents<ImportEvent, ImportSummary>(path, request, onEvent, start());
      setNotes(news);
      if (news.length === 0 && troublesOf(summary).every((text) => foreseen.includes(text))) openSystem(summary.system);
      return summary;
    },
  });
  return { ...importing, progress, notes, stop };
}

export type Importing = ReturnType<typeof useImport>;
