import * as z from 'zod';
import { fetchHistory, type HistoryEvent, searchArchives } from '@/ingest/archives/history';
import { importFiles } from '@/ingest/files/import-files';
import { previewImport } from '@/ingest/files/preview/preview';
import type { ImportEvent } from '@/ingest/files/request';
import { Uploads } from '@/ingest/files/uploads';
import { UserError } from '@/lib/errors';
import { oneOf, readValues } from '@/lib/values';
import type { Store } from '@/store/store';

export type { ArchiveSearch, HistoryEvent, HistorySummary, MonthReport } from '@/ingest/archives/history';
export type { NetworkSummary } from '@/ingest/archives/plan';
export type { TablePreview } from '@/ingest/files/preview/first-tables';
export type { ImportPreview } from '@/ingest/files/preview/preview';
export type { ColumnField } from '@/ingest/files/roles/column-names';
export type { TripColumn } from '@/ingest/trips/overrides';

type Input = Record<string, unknown>;

const fileRole = z.object({ role: oneOf('observations', 'stations') });
/** What each file is for, in the order in which they came, where that is no longer what it was sent as. */
const fileRoles = z.object({ roles: z.array(oneOf('observations', 'stations', 'none')).default([]) });

/** What the routes that bring history in can do. */
export function createIntake(store: Store) {
  const uploads = new Uploads(store.folder);
  const fetching = new Set<string>();

  /** A request names no path on this machine: neither a file nor, with `git`, a repository around the data folder. */
  const requestFor = async (id: string, input: Input) => ({
    ...input,
    ...(await uploads.filesFor(id, readValues(fileRoles, input).roles)),
    git: undefined,
  });

  return {
    upload: (id: string, role: string, name: string, body: AsyncIterable<Uint8Array>) =>
      uploads.save(id, readValues(fileRole, { role }).role, name, body),

    previewUpload: async (id: string, input: Input, signal: AbortSignal) =>
      previewImport(store, await requestFor(id, input), { signal, nameOf: uploads.nameOf }),

    async importUpload(id: string, input: Input, onEvent: (event: ImportEvent) => void, signal: AbortSignal) {
      const summary = await importFiles(store, await requestFor(id, input), {
        onEvent,
        signal,
        nameOf: uploads.nameOf,
      });
      if (!summary.isDryRun) await uploads.discard(id);
      return summary;
    },

    discardUpload: (id: string) => uploads.discard(id),

    searchArchives: (input: Input, signal: AbortSignal) => searchArchives(store, input, signal),

    async fetchHistory(system: string, input: Input, onEvent: (event: HistoryEvent) => void, signal: AbortSignal) {
      if (fetching.has(system)) throw new UserError(`the history of "${system}" is being fetched already`, 409);
      fetching.add(system);
      return fetchHistory(store, { ...input, system }, { onEvent, signal }).finally(() => fetching.delete(system));
    },
  };
}

export type Intake = ReturnType<typeof createIntake>;
