import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { readValues, systemId, timeZone } from '@/lib/values';
import type { Store } from '@/store/store';
import { checkZone, refuseSimulated } from '../common/settings';
import { importRequest } from '../files/request';
import { rationing } from '../polling/rations';
import type { Network } from './archive';
import { Refused } from './client';
import { ambiguous, areOneSystem, findNetworks } from './find';
import { Library } from './library';
import { MonthImporter, type MonthOptions, type MonthResult, type MonthStage, OtherSystem } from './month-importer';
import { monthParameter, monthsText } from './months';
import { firstChoices, type NetworkSummary, planHistory, summarise, type Task } from './plan';

const searchRequest = z.object({
  system: systemId.optional(),
  /** A city, a network's name, or ids with commas between. */
  network: z.string().trim().optional(),
});

const historyRequest = searchRequest.extend({
  system: systemId,
  from: monthParameter('01').optional(),
  to: monthParameter('12').optional(),
  timezone: timeZone.optional(),
  dryRun: z.boolean().default(false),
  maxSilence: z.string().optional(),
  maxHold: z.string().optional(),
});

export type MonthReport = { month: string; network: string } & (MonthResult | { outcome: 'failed'; reason: string });

export type HistoryEvent =
  | { type: 'found'; network: NetworkSummary; wanted: NetworkSummary['months'] }
  /** `fraction` is of the whole fetch. */
  | { type: 'progress'; month: string; stage: MonthStage; fraction: number }
  | { type: 'month'; report: MonthReport }
  /** A warning is of something that the history lacks. */
  | { type: 'note'; note: string; isWarning: boolean };

export interface HistorySummary {
  system: string;
  isDryRun: boolean;
  /** The months that were tried in this run. */
  months: MonthReport[];
  /** The months that an earlier run imported. */
  had: string[];
  /** Whether running again may fetch more. */
  isIncomplete: boolean;
}

export interface HistoryHooks {
  onEvent?(event: HistoryEvent): void;
  /** Asks the user which of several networks is meant. Without it, or without an answer, the fetch stops. */
  choose?(networks: NetworkSummary[]): Promise<string | undefined>;
  signal?: AbortSignal;
}

async function withLibrary<T>(
  store: Store,
  options: Pick<MonthOptions, 'tell' | 'signal'>,
  use: (library: Library) => Promise<T>,
): Promise<T> {
  const library = new Library({ ...options, ration: (address) => rationing(store, '', address, Date.now) });
  return use(library).finally(() => library.close());
}

export interface ArchiveSearch {
  networks: NetworkSummary[];
  /** Whether they are all one system, so that there is nothing to choose. */
  areOne: boolean;
  notes: string[];
}

/** What the archives have for some words, or for a system. */
export function searchArchives(store: Store, input: unknown, signal?: AbortSignal): Promise<ArchiveSearch> {
  const { system = '', network } = readValues(searchRequest, input);
  const notes: string[] = [];
  return withLibrary(store, { signal, tell: () => {} }, async (library) => {
    const { networks, isCertain } = findNetworks(await library.networks(), store, system, network);
    notes.push(...library.failures.map((failure) => `${failure}.`));
    const shown = networks.slice(0, 30).map((each) => summarise(each));
    return { networks: shown, areOne: isCertain || areOneSystem(networks), notes };
  });
}

/** Every task has its turn, but for those of a network that has refused, and of a month that is already in hand. */
async function takeAll(tasks: Task[], options: MonthOptions, onEvent: HistoryHooks['onEvent']) {
  const importer = new MonthImporter(options);
  const months: MonthReport[] = [];
  const stopped = new Set<Network>();
  const weigh = (some: Task[]) => some.reduce((sum, { size }) => sum + (size || 1), 0);
  const isInHand = (task: Task) =>
    months.some(({ month, outcome }) => month === task.month && (outcome === 'imported' || outcome === 'failed'));
  let [done, isIncomplete] = [0, false];

  for (const [position, task] of tasks.entries()) {
    const { network, month } = task;
    if (stopped.has(network) || isInHand(task)) continue;
    const left = firstChoices(tasks.slice(position).filter((each) => !stopped.has(each.network) && !isInHand(each)));
    const onProgress = (stage: MonthStage, share: number) => {
      const part = (weigh([task]) * (stage === 'downloading' ? share : 1 + share)) / 2;
      onEvent?.({ type: 'progress', month, stage, fraction: (done + part) / (done + weigh(left)) });
    };
    let result: MonthReport;
    try {
      result = { month, network: network.id, ...(await importer.take(task, onProgress)) };
    } catch (error) {
      options.signal?.throwIfAborted();
      // A full disk or a store that is down would fail every other month too.
      if (!(error instanceof UserError)) throw error;
      if (error instanceof OtherSystem) {
        if (!options.doubted.has(network)) throw new UserError(`${network.id} is not imported: ${error.message}`);
        options.warn(`${network.id} is left out: ${error.message}.`);
        stopped.add(network);
        continue;
      }
      const untried = left.filter((each) => each.network === network && each !== task).map((each) => each.month);
      const others = error instanceof Refused && untried.length > 0 ? `, so ${monthsText(untried)} must wait too` : '';
      result = { month, network: network.id, outcome: 'failed', reason: error.message + others };
      isIncomplete = true;
      if (error instanceof Refused) {
        // Another archive's coarser copy must not take the place of the months that are only delayed.
        onEvent?.({ type: 'month', report: result });
        return { months: [...months, result], isIncomplete };
      }
    }
    months.push(result);
    onEvent?.({ type: 'month', report: result });
    done += weigh([task]);
  }
  if (!isIncomplete) await importer.clear();
  return { months, isIncomplete };
}

/** Finds a city in the public archives, and imports the months that the system lacks. It creates the system if need be. */
export async function fetchHistory(
  store: Store,
  input: unknown,
  { onEvent, choose, signal }: HistoryHooks = {},
): Promise<HistorySummary> {
  const { system, network: words, dryRun, from, to, ...flags } = readValues(historyRequest, input);
  // Checked now, and not after the first download.
  readValues(importRequest.pick({ maxSilence: true, maxHold: true }), flags);
  if (from && to && from > to) throw new UserError('from: it is after "to"');
  const existing = store.systems.find(system);
  refuseSimulated(existing);
  await checkZone(store, existing, flags.timezone);
  const said = new Set<string>();
  const teller = (isWarning: boolean) => (note: string) => {
    if (!said.has(note)) onEvent?.({ type: 'note', note, isWarning });
    said.add(note);
  };
  const [tell, warn] = [teller(false), teller(true)];

  return withLibrary(store, { signal, tell }, async (library) => {
    let { networks, isCertain } = findNetworks(await library.networks(), store, system, words);
    for (const failure of library.failures) warn(`${failure}.`);
    if (networks.length === 0) {
      const hint = words ? "try the city's name in its own language, or the network's" : 'name its city after it';
      throw new UserError(`the archives have no history for "${words || system}"; ${hint}`, 404);
    }
    if (!isCertain && !areOneSystem(networks)) {
      const id = await choose?.(networks.map((each) => summarise(each)));
      const chosen = networks.filter((each) => each.id === id);
      if (chosen.length === 0) throw ambiguous(networks, words || system);
      networks = chosen;
    }

    const { tasks, had, notes } = await planHistory(store, system, networks, { from, to });
    for (const network of networks) {
      const wanted = firstChoices(tasks).filter((task) => task.network === network);
      onEvent?.({ type: 'found', network: summarise(network), wanted: summarise(network, wanted).months });
    }
    for (const note of notes) warn(note);
    const doubted = new Set(isCertain ? [] : networks.slice(1));
    const options = { store, library, system, flags, doubted, signal, tell, warn };
    if (dryRun) return { system, isDryRun: true, months: [], had, isIncomplete: false };
    const { months, isIncomplete } = await takeAll(tasks, options, onEvent);
    if (had.length === 0 && !isIncomplete && !months.some(({ outcome }) => outcome === 'imported')) {
      throw new UserError('nothing to import: the archive has no rows for these months', 404);
    }
    if (!existing && months.some(({ outcome }) => outcome === 'imported')) {
      tell(
        `"${system}" is not being recorded. A feed that is added later joins this history only by its stations' ids.`,
      );
    }
    return { system, isDryRun: false, months, had, isIncomplete };
  });
}
