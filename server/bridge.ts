import type { Home } from '@/analytics/centre/home';
import type { ConsoleReply, consoleHelp } from '@/analytics/console';
import type { SystemOverview } from '@/analytics/overview';
import type { Wait } from '@/analytics/waits';
import type { CatalogueEntry } from '@/ingest/feeds/catalogue';
import type { Addition } from '@/ingest/polling/add-system';
import type { District } from '@/store/districts/districts';
import type { Poll } from '@/store/systems/poll-log';
import type { Intake } from './intake';

/** The addresses of the map's styles; null for a plain ground. */
export type Basemap = { light: string; dark: string } | null;

export type SystemName = Pick<SystemOverview, 'id' | 'name' | 'simulated'> & {
  isRecorded: boolean;
  hasOnlyTrips: boolean;
};
export type AddedSystem = Pick<SystemOverview, 'id' | 'name' | 'timezone'> & Pick<Addition, 'trial' | 'notes'>;

type Input = Record<string, unknown>;

/**
 * All that routes and pages can do. The command line opens the store and hands this over, which keeps SQLite out of
 * Next's bundle. Each call checks its own input.
 */
export interface Services extends Intake {
  basemap: Basemap;
  systemNames(): SystemName[];
  systems(): Promise<SystemOverview[]>;
  system(id: string): Promise<SystemOverview>;
  addSystem(input: Input): Promise<AddedSystem>;
  changeSystem(id: string, input: Input): Promise<SystemOverview>;
  removeSystem(id: string): Promise<void>;
  polls(id: string): Poll[];
  saveZone(id: string, input: Input): void;
  deleteZone(id: string, name: string): void;
  home(id: string, signal: AbortSignal): Promise<Home>;
  keepHome(id: string, input: Input): void;
  /** What the system's reports are waiting for, if anything. */
  progress(id: string): { work: Wait | null };
  consoleHelp(id: string): ReturnType<typeof consoleHelp>;
  districts(id: string): District[];
  loadDistricts(id: string, form: FormData): Promise<{ notes: string[] }>;
  deleteDistricts(id: string): void;
  report(
    id: string,
    name: string,
    parameters: Input,
    signal: AbortSignal,
  ): Promise<{ mediaType: string; fileName?: string; body: AsyncIterable<string | Uint8Array> }>;
  query(id: string, body: Input, options: Input, signal: AbortSignal): Promise<ConsoleReply>;
  searchCatalogue(query: string): Promise<CatalogueEntry[]>;
  health(): { healthy: boolean; recorded: number; silent: number };
  metrics(): string;
  /** The status and the one line that a failure becomes. */
  failure(error: unknown): { status: number; message: string };
}

declare global {
  var rackwatchServices: Services | undefined;
}

export function provideServices(provided: Services): void {
  globalThis.rackwatchServices = provided;
}

export function services(): Services {
  if (!globalThis.rackwatchServices)
    throw new Error('Start the dashboard with "rackwatch serve", which opens the store.');
  return globalThis.rackwatchServices;
}
