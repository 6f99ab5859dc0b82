import { createHash } from 'node:crypto';
import { mkdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UserError } from '@/lib/errors';
import { haversineMetres } from '@/lib/geo/distance';
import { plural } from '@/lib/values';
import { middleOf, type Station } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import { importFiles } from '../files/import-files';
import type { ImportEvent } from '../files/request';
import type { Network } from './archive';
import { download } from './download';
import { OTHER_CITY } from './find';
import { joinStations } from './join';
import type { Library } from './library';
import type { Task } from './plan';
import { stationsInMonth } from './stations-in-month';

/** Of a second network, found by name alone, this share of the stations must be the first one's. */
const LEAST_OVERLAP = 0.3;

/** The network's stations are not the system's, so none of its months may be imported. */
export class OtherSystem extends UserError {}

export type MonthStage = 'downloading' | 'importing';

export type MonthResult =
  { outcome: 'imported'; rows: number; rejected: number; stations: number } | { outcome: 'empty' | 'missing' };

export interface MonthOptions {
  store: Store;
  library: Library;
  system: string;
  /** Those of `import`. */
  flags: { timezone?: string; maxSilence?: string; maxHold?: string };
  /** Networks that only share a city's name with the first, and have yet to show that they are the same system. */
  doubted: Set<Network>;
  signal: AbortSignal | undefined;
  tell(note: string): void;
  warn(note: string): void;
}

/** Takes months from an archive into a system. A download is kept until its import has finished. */
export class MonthImporter {
  private readonly folder: string;
  private readonly described = new Set<Network>();

  constructor(private readonly options: MonthOptions) {
    this.folder = join(options.store.folder, 'downloads', options.system);
  }

  async take(task: Task, onProgress: (stage: MonthStage, fraction: number) => void): Promise<MonthResult> {
    const { library, signal } = this.options;
    const { network, month, stamp } = task;
    const version = createHash('sha1').update(`${network.id} ${stamp}`).digest('hex').slice(0, 10);
    const path = join(this.folder, `${month}-${version}.parquet`);
    await mkdir(this.folder, { recursive: true });
    const client = library.clientOf(network.archive);
    if (!(await download(client, task, path, (share) => onProgress('downloading', share))))
      return { outcome: 'missing' };
    try {
      return await this.importFile(task, path, (share) => onProgress('importing', share));
    } finally {
      if (!signal?.aborted) await rm(path, { force: true });
    }
  }

  /** Drops what is left of downloads, once none is wanted. */
  clear(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  private async importFile(task: Task, path: string, onProgress: (fraction: number) => void): Promise<MonthResult> {
    const { store, system, flags, signal, tell, warn } = this.options;
    const { network, month, stamp } = task;
    const { credit, licence } = network.archive;
    const record = (rows: number | null) => {
      if (store.systems.find(system))
        store.archives.record({ system, network: network.id, month, stamp, rows, credit, licence });
    };
    const stations =
      (await stat(path)).size === 0
        ? []
        : await stationsInMonth(path).catch((error) => {
            throw new UserError(`the file cannot be read (${messageOf(error)})`);
          });
    if (stations.length === 0) {
      record(0);
      return { outcome: 'empty' };
    }
    const stationIds = this.join(network, stations);
    const onEvent = (event: ImportEvent) => {
      // An archive's kind of rows is known, so `history` has no flag to overrule it.
      if (event.type === 'note') tell(event.note.replace(/ --(snapshots|changes) over[^.]*\.$/, ''));
      else if (event.type === 'progress' && event.stage !== 'surveying') {
        onProgress(event.stage === 'carrying' ? (3 + event.fraction) / 4 : (3 * event.fraction) / 4);
      }
    };
    const name = network.name.includes(network.city) ? network.name : `${network.name}, ${network.city}`;
    const hooks = { stationIds, onEvent, signal, about: { name }, nameOf: () => `${network.archive.name} ${month}` };
    let rows: number | null = null;
    try {
      // Whatever gets stored has its credit, and is not taken for the whole month.
      record(rows);
      const summary = await importFiles(store, { ...flags, system, paths: [path] }, hooks);
      for (const { reason, count, examples } of summary.reasons) {
        warn(`Rejected ${plural(count, 'row')}: ${reason}, as at ${examples[0]}`);
      }
      const [skipped] = summary.skipped;
      if (skipped) throw new UserError(`only a part of the file could be read, and is stored (${skipped.reason})`);
      rows = summary.stored + summary.repeated;
      return { outcome: 'imported', rows, rejected: summary.rejected, stations: summary.stations };
    } finally {
      record(rows);
      if (store.systems.find(system)) store.archives.rememberIds(system, network.id, stationIds);
    }
  }

  private join(network: Network, archived: Station[]): Map<string, string> {
    const { store, system, doubted, tell } = this.options;
    const known = store.stations.list(system);
    const [theirs, ours] = [middleOf(archived), middleOf(known)];
    const metres = theirs && ours ? haversineMetres(theirs, ours) : 0;
    if (metres > OTHER_CITY) {
      const distance = `${Math.round(metres / 1000).toLocaleString('en')} km`;
      throw new OtherSystem(`its stations lie ${distance} from those of "${system}"; give it a system of its own`);
    }
    const settled = store.archives.stationIds(system, network.id);
    const { ids, joined } = joinStations(archived, known, settled, network.id);
    const share = `${joined.toLocaleString('en')} of its ${plural(archived.length, 'station')}`;
    if (doubted.has(network) && known.length > 0 && joined < LEAST_OVERLAP * Math.min(archived.length, known.length)) {
      throw new OtherSystem(`only ${share} are those of "${system}"; if it is the same system, name it by its id`);
    }
    doubted.delete(network);
    if (known.length > 0 && !this.described.has(network)) {
      const rest = joined < archived.length ? '; the others are added' : '';
      tell(`${network.id}: ${share} joined to those that "${system}" has${rest}.`);
    }
    this.described.add(network);
    return ids;
  }
}
