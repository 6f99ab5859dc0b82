import * as z from 'zod';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { dateOrTime } from '@/lib/time/range';
import { oneOf, parseSpan, systemId, timeZone, typed } from '@/lib/values';
import { settingsSchema } from '../common/settings';
import type { About } from '../feeds/adapter';
import type { ObservationBatch } from './observation-batch';
import type { SourceTable } from './source-table';

/** The flags of `import`, by the names that the command, the upload route and other callers give them. */
export const importRequest = settingsSchema.pick({ name: true, timezone: true, centre: true, gapLimit: true }).extend({
  system: systemId,
  paths: z.array(z.string()).min(1, 'name at least one file or folder'),
  stations: z.array(z.string()).default([]),
  columns: z.array(z.string()).default([]),
  timesIn: timeZone.optional(),
  dateOrder: oneOf('dmy', 'mdy', 'ymd').optional(),
  encoding: z.string().optional(),
  table: z.string().optional(),
  git: z.string().optional(),
  from: dateOrTime.optional(),
  to: dateOrTime.optional(),
  changes: z.boolean().default(false),
  snapshots: z.boolean().default(false),
  maxSilence: typed('a span from 1m to 30d, such as 8h', (text) => parseSpan(text, MINUTE, 30 * DAY)).default(8 * HOUR),
  maxHold: typed('a span from 1m to 90d, such as 7d', (text) => parseSpan(text, MINUTE, 90 * DAY)).default(7 * DAY),
  dryRun: z.boolean().default(false),
});

export type ImportRequest = z.output<typeof importRequest>;

export type ImportEvent =
  | { type: 'progress'; stage: 'surveying' | 'importing' | 'carrying'; fraction: number; rows: number }
  | { type: 'columns'; file: string; columns: Record<string, string>; timesIn: string }
  | { type: 'note'; note: string };

/** What a caller in this process can add to a request. */
export interface ImportHooks {
  onEvent?(event: ImportEvent): void;
  /** What messages call a path. */
  nameOf?(path: string): string;
  signal?: AbortSignal;
  /** What the caller knows of a new system, such as an archive's credit and licence. It goes before what files say. */
  about?: About;
  /** The final id of each station that the files call otherwise. It goes before any other matching. */
  stationIds?: ReadonlyMap<string, string>;
  /** For a preview: stop after about this many rows. */
  maxRows?: number;
  /** Given the import's way of choosing a table's roles, which holds even if the import then fails. */
  onRoles?(rolesOf: (table: SourceTable) => Partial<Record<string, number[]>>): void;
  /** Called when a file turns out not to be UTF-8. */
  onEncoding?(encoding: string): void;
  /** Each batch as it was read, before any state is carried forward. */
  onBatch?(batch: ObservationBatch): void;
}
