import { UserError } from '@/lib/errors';
import { readValues } from '@/lib/values';
import type { Store } from '@/store/store';
import { importFiles } from '../import-files';
import { type ImportEvent, type ImportHooks, importRequest } from '../request';
import type { ImportSummary } from '../summary';
import { type FirstTables, firstTables } from './first-tables';
import { Glimpse, type Moment, type StationGlimpse } from './glimpse';

const PREVIEW_ROWS = 200_000;

/** How an import would read its first rows. What could not be worked out is missing, and `problem` says why. */
export interface ImportPreview extends FirstTables {
  problem?: string;
  summary?: ImportSummary;
  /** Whether there may be more rows than the summary counts. */
  isPart: boolean;
  notes: string[];
  encoding: string;
  timezone?: string;
  /** The zone of times that have no offset. */
  timesIn?: string;
  stations: StationGlimpse[];
  firstDays: Moment[];
}

/** A dry run of the real import, so that what is shown is what would be stored. With no system, it is of a new one. */
export async function previewImport(
  store: Store,
  { system = `new_${Date.now()}`, ...flags }: Record<string, unknown>,
  hooks: Pick<ImportHooks, 'nameOf' | 'signal'>,
): Promise<ImportPreview> {
  const input = { ...flags, system, dryRun: true };
  const request = readValues(importRequest, input);
  const glimpse = new Glimpse();
  const found: Pick<ImportPreview, 'problem' | 'notes' | 'encoding' | 'timesIn'> = { notes: [], encoding: 'UTF-8' };
  let surveyed: Parameters<NonNullable<ImportHooks['onRoles']>>[0] | undefined;

  function onEvent(event: ImportEvent): void {
    // Each correction drops the preview before it, which may be far into a large file.
    hooks.signal?.throwIfAborted();
    if (event.type === 'note') found.notes.push(event.note);
    if (event.type === 'columns') found.timesIn ??= event.timesIn;
  }
  const summary = await importFiles(store, input, {
    ...hooks,
    maxRows: PREVIEW_ROWS,
    onEvent,
    onBatch: (batch) => glimpse.add(batch),
    onEncoding: (encoding) => Object.assign(found, { encoding }),
    onRoles(rolesOf) {
      surveyed = rolesOf;
    },
  }).catch((error) => {
    if (!(error instanceof UserError)) throw error;
    found.problem = error.message.replace(/^nothing to import: /, '');
    return undefined;
  });

  const existing = store.systems.find(request.system);
  const timezone = summary?.timezone ?? request.timezone ?? existing?.timezone;
  return {
    ...found,
    ...(await firstTables(request, hooks, timezone, surveyed)),
    summary,
    timezone,
    isPart: summary !== undefined && summary.read >= PREVIEW_ROWS,
    stations: summary ? glimpse.stations() : [],
    firstDays: summary ? glimpse.firstDays(summary.history === 'changes', request.gapLimit ?? existing?.gapLimit) : [],
  };
}
