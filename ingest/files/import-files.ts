import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { TimeZone } from '@/lib/time/zone';
import { formatSpan, oneOf, readValues, systemId, timeZone } from '@/lib/values';
import type { Store } from '@/store/store';
import { applySettings, checkZone, refuseSimulated, settingsSchema } from '../common/settings';
import { chooseZone } from '../common/zone-guess';
import { PRESETS } from '../feeds/presets';
import { BatchWriter } from './batch-writer';
import { Clock } from './clock';
import { listInputs } from './inputs';
import { type Layout, parseOverrides } from './layout';
import { Loader } from './loader';
import { StationDirectory } from './station-directory';
import { type ImportSummary, Troubles } from './summary';
import { Survey } from './survey';

const request = settingsSchema.pick({ name: true, timezone: true, centre: true, gapLimit: true }).extend({
  system: systemId,
  paths: z.array(z.string()).min(1, 'name at least one file or folder'),
  stations: z.array(z.string()).default([]),
  columns: z.array(z.string()).default([]),
  timesIn: timeZone.optional(),
  dateOrder: oneOf('dmy', 'mdy').optional(),
  dryRun: z.boolean().default(false),
});

export type ImportEvent =
  | { type: 'progress'; stage: 'surveying' | 'importing'; fraction: number; rows: number }
  | { type: 'columns'; file: string; columns: Layout['columns']; timesIn: string }
  | { type: 'note'; note: string };

export interface ImportHooks {
  onEvent?(event: ImportEvent): void;
  /** What messages call a path. */
  nameOf?(path: string): string;
  signal?: AbortSignal;
}

/** Imports files, folders and archives into a system, which it creates if need be. Throws if nothing in them is usable. */
export async function importFiles(
  store: Store,
  input: unknown,
  { onEvent, nameOf, signal }: ImportHooks = {},
): Promise<ImportSummary> {
  const { system: id, paths, stations, columns, timesIn, dateOrder, dryRun, ...settings } = readValues(request, input);
  const existing = store.systems.find(id);
  refuseSimulated(existing);
  await checkZone(store, existing, settings.timezone);
  const [inputs, lists] = [await listInputs(paths, nameOf), await listInputs(stations, nameOf)];

  const said = new Set<string>();
  const once = (key: string, event: ImportEvent) => {
    if (said.size < 100 && !said.has(key)) onEvent?.(event);
    said.add(key);
  };
  const options = { overrides: parseOverrides(columns), tell: (note: string) => once(note, { type: 'note', note }) };
  const size = inputs.reduce((sum, each) => sum + each.size, 0);
  const progress = (stage: 'surveying' | 'importing', rows: () => number) => {
    let done = 0;
    return (bytes: number) => {
      done += bytes;
      onEvent?.({ type: 'progress', stage, fraction: Math.min(1, done / size), rows: rows() });
    };
  };

  const known = store.stations.list(id);
  const directory = new StationDirectory(known);
  const survey = new Survey(directory, options, dateOrder);
  for (const list of lists) await survey.readList(list);
  const onSurveyed = progress('surveying', () => 0);
  for (const each of inputs) await survey.look(each, onSurveyed);
  survey.checkOrders();

  const preset = PRESETS.get(id);
  const { about } = survey;
  // A file that cannot be read is a better thing to report than the zone that it failed to give.
  const guess = () =>
    survey.foundObservations
      ? chooseZone(about.timezone, [...directory.stations, ...survey.places], options.tell)
      : 'UTC';
  const timezone = settings.timezone ?? existing?.timezone ?? preset?.timezone ?? guess();
  const described = {
    name: preset?.name ?? about.name ?? id,
    centre: preset?.centre,
    credit: preset?.credit ?? about.credit,
    licence: preset?.licence ?? about.licence,
  };
  const writer = new BatchWriter(dryRun ? undefined : store, {
    ...(existing ? { name: existing.name } : described),
    id,
    timezone,
  });
  const troubles = new Troubles();
  const loader = new Loader({
    options,
    survey,
    directory,
    writer,
    troubles,
    signal,
    clock: new Clock(TimeZone.of(timezone), timesIn === undefined ? undefined : TimeZone.of(timesIn), Date.now()),
    onLayout(file, { columns, isUtc }) {
      const zone = timesIn ?? (isUtc ? 'UTC' : timezone);
      once(JSON.stringify([columns, zone]), { type: 'columns', file, columns, timesIn: zone });
    },
  });
  const onImported = progress('importing', () => writer.stored + writer.repeated);
  for (const each of inputs) await loader.load(each, onImported);
  await writer.finish();

  const { stored, repeated, first, last } = writer;
  if (stored + repeated === 0) throw new UserError(`nothing to import: ${troubles.explain()}`);
  if (existing?.keep && (first ?? 0) < Date.now() - existing.keep) {
    options.tell(
      `"${id}" keeps only ${formatSpan(existing.keep)}, so the older of these observations will be dropped again. "add ${id} --keep all" keeps them.`,
    );
  }
  if (!dryRun) await applySettings(store, store.systems.get(id), settings);
  const { rejected, reasons, skipped, skippedCount, isIncomplete } = troubles;
  return {
    system: id,
    timezone,
    isDryRun: dryRun,
    read: stored + repeated + rejected,
    stored,
    repeated,
    rejected,
    reasons,
    skipped,
    skippedCount,
    isIncomplete,
    stations: writer.stations.size,
    unlocated: [...writer.stations.values()].filter(({ location }) => !location).length,
    first,
    last,
  };
}
