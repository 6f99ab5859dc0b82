import { UserError } from '@/lib/errors';
import { readRange } from '@/lib/time/range';
import { TimeZone } from '@/lib/time/zone';
import { formatSpan, plural, readValues } from '@/lib/values';
import { systems } from '@/store/schema';
import type { Store } from '@/store/store';
import type { NewSystem, System } from '@/store/systems/systems';
import { applySettings, checkZone, refuseSimulated } from '../common/settings';
import { chooseZone } from '../common/zone-guess';
import { PRESETS } from '../feeds/presets';
import { isTripColumn } from '../trips/overrides';
import { TripLoader } from '../trips/trip-loader';
import { Clock } from './clock';
import { listInputs } from './inputs';
import { Loader } from './loader';
import { ObservationSink } from './loading/observation-sink';
import { checkEncoding } from './open-text';
import { type ImportEvent, type ImportHooks, type ImportRequest, importRequest } from './request';
import { parseOverrides } from './roles/overrides';
import { StationDirectory } from './station-directory';
import { type ImportSummary, Troubles } from './summary';
import { Survey } from './survey/survey';
import { tableJudge } from './table-kind';
import type { LoadContext, TableLoader, Tally } from './table-loader';

export type { ImportEvent, ImportHooks };

/** What an import says as it goes. Nothing is said twice. */
function voiceOf({ onEvent }: ImportHooks) {
  const said = new Set<string>();
  const once = (key: string, event: ImportEvent) => {
    if (said.size < 100 && !said.has(key)) onEvent?.(event);
    said.add(key);
  };
  return {
    /** For what is said of the import as a whole, which no flood of notes on files may crowd out. */
    conclude: (note: string) => onEvent?.({ type: 'note', note }),
    tell: (note: string) => once(note, { type: 'note', note }),
    showColumns: (file: string, columns: Record<string, string>, timesIn: string) =>
      once(JSON.stringify([columns, timesIn]), { type: 'columns', file, columns, timesIn }),
    /** Gives a function to tell of each amount that has been done. */
    progress(stage: 'surveying' | 'importing', total: number, rows = () => 0) {
      let done = 0;
      return (amount: number) => {
        done += amount;
        onEvent?.({ type: 'progress', stage, fraction: Math.min(1, done / total), rows: rows() });
      };
    },
  };
}

/** The first pass: what the files are, and what the system is to be. Nothing is written. */
async function prepare(store: Store, request: ImportRequest, hooks: ImportHooks, voice: ReturnType<typeof voiceOf>) {
  const { system: id, git, table, encoding, dateOrder, timesIn } = request;
  const { nameOf, signal, stationIds, onEncoding } = hooks;
  const { tell } = voice;
  if (request.changes && request.snapshots) throw new UserError('give only one of --changes and --snapshots');
  checkEncoding(encoding);
  const existing = store.systems.find(id);
  refuseSimulated(existing);
  await checkZone(store, existing, request.timezone);

  const preset = PRESETS.get(id);
  const givenZone = request.timezone ?? existing?.timezone ?? preset?.timezone;
  const overrides = parseOverrides(request.columns.filter((flag) => !isTripColumn(flag)));
  const options = { overrides, encoding, zone: givenZone, tell, onEncoding };
  const holds = tableJudge(options, request.columns);
  const inputs = await listInputs(request.paths, nameOf, { git, table, holds, tell, signal });
  const lists = await listInputs(request.stations, nameOf, { holds, wantsLists: true, signal });
  const size = inputs.reduce((sum, each) => sum + each.size, 0);
  const directory = new StationDirectory(store.stations.list(id), stationIds);
  const others: TableLoader[] = [
    new TripLoader(request, {
      known: store.trips.stations.list(id),
      listed: () => directory.stations,
      onPlaces: (points) => survey.addPlaces(points.map((location) => ({ location }))),
    }),
  ];
  const survey: Survey = new Survey(directory, options, {
    dateOrder,
    hasTimesIn: timesIn !== undefined,
    loaders: others,
  });
  hooks.onRoles?.((each) => survey.rolesOf(each));
  for (const list of lists) await survey.readList(list);
  const onSurveyed = voice.progress('surveying', size);
  for (const each of inputs) await survey.look(each, onSurveyed);

  const about = { ...survey.about, ...hooks.about };
  // A file that cannot be read is a better thing to report than the zone that it failed to give.
  const guess = () =>
    survey.foundObservations ? chooseZone(about.timezone, [...directory.stations, ...survey.places], tell) : 'UTC';
  const described = {
    name: preset?.name ?? about.name ?? id,
    centre: preset?.centre,
    credit: preset?.credit ?? about.credit,
    licence: preset?.licence ?? about.licence,
  };
  const draft: NewSystem = { ...(existing ? { name: existing.name } : described), id, timezone: givenZone ?? guess() };
  const zone = TimeZone.of(draft.timezone);
  const clock = new Clock(zone, timesIn === undefined ? undefined : TimeZone.of(timesIn), Date.now());
  survey.checkTimes(clock);
  return { existing, draft, zone, inputs, size, clock, options, directory, survey, others };
}

/** Imports files, folders and archives into a system, which it creates if need be. Throws if nothing in them is usable. */
export async function importFiles(store: Store, input: unknown, hooks: ImportHooks = {}): Promise<ImportSummary> {
  const request = readValues(importRequest, input);
  const { system: id, dryRun, maxSilence, maxHold } = request;
  const voice = voiceOf(hooks);
  const { existing, draft, zone, inputs, size, ...parts } = await prepare(store, request, hooks, voice);

  const tally: Tally = { stored: 0, repeated: 0, outside: 0, first: undefined, last: undefined };
  const troubles = new Troubles();
  let system: System | undefined;
  const context: LoadContext = {
    ...voice,
    zone,
    tally,
    range: readRange(request, zone),
    reject: (fault, place) => troubles.reject(fault, place),
    open() {
      if (dryRun) return undefined;
      system ??= store.systems.save(draft);
      return { store, system };
    },
  };
  const sink = new ObservationSink(
    { ...context, tell: voice.conclude },
    {
      history: request.changes ? 'changes' : request.snapshots ? 'snapshots' : undefined,
      gapLimit: request.gapLimit ?? existing?.gapLimit ?? Number(systems.gapLimit.default),
      known: store.changePeriods.list(id),
      maxSilence,
      maxHold,
      signal: hooks.signal,
    },
  );
  const loader = new Loader({ ...parts, sink, context, troubles, hooks });

  async function load() {
    const onImported = voice.progress('importing', size, () => loader.read);
    for (const each of inputs) if (!loader.hasEnough) await loader.load(each, onImported);
    await loader.flush();
    const outcome = await sink.finish((fraction) => {
      hooks.signal?.throwIfAborted();
      hooks.onEvent?.({ type: 'progress', stage: 'carrying', fraction, rows: loader.read });
    });
    for (const other of loader.used) await other.finish(context);
    return outcome;
  }
  const outcome = await load().catch(async (error) => {
    await sink.abandon();
    if (tally.stored > 0 && !dryRun && !hooks.signal?.aborted)
      voice.conclude(`The import stopped with ${plural(tally.stored, 'row')} stored. Running it again completes it.`);
    throw error;
  });

  const { stored, repeated, outside, first } = tally;
  if (stored + repeated === 0) {
    const reason =
      outside > 0 ? `${plural(outside, 'row')} outside --from and --to, and none inside` : troubles.explain();
    throw new UserError(`nothing to import: ${reason}`);
  }
  if (existing?.keep && first !== undefined && first < Date.now() - existing.keep) {
    voice.conclude(
      `"${id}" keeps only ${formatSpan(existing.keep)}, so the older of these observations will be dropped again. "add ${id} --keep all" keeps them.`,
    );
  }
  const { name, timezone, centre, gapLimit } = request;
  const settings = Object.entries({ name, timezone, centre, gapLimit }).filter(([, value]) => value !== undefined);
  if (!dryRun) await applySettings(store, store.systems.get(id), Object.fromEntries(settings));

  const { rejected, reasons, skipped, skippedCount } = troubles;
  const lost = loader.read - (stored + repeated + rejected + outside);
  if (lost !== 0)
    voice.conclude(
      `The outcomes differ from the rows read by ${lost}. That is a fault in Rackwatch: please report it.`,
    );
  const stations = [...new Map([...loader.used, sink].flatMap((each) => [...each.stations])).values()];
  return {
    system: id,
    timezone: draft.timezone,
    isDryRun: dryRun,
    noun: sink.stations.size === 0 ? ([...loader.used][0]?.noun ?? 'observation') : 'observation',
    read: loader.read,
    ...tally,
    ...outcome,
    rejected,
    reasons,
    skipped,
    skippedCount,
    isIncomplete: troubles.isIncomplete || lost !== 0,
    stations: stations.length,
    unlocated: stations.filter(({ location }) => !location).length,
  };
}
