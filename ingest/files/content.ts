import type { Fault, ListedStation } from '../common/reading';
import type { About, FeedReply } from '../feeds/adapter';
import type { VehicleTypes } from '../feeds/vehicles';
import type { SourceTable } from './source-table';

/** A piece of what a file holds. Every format is read into these. */
export type Content =
  | { kind: 'table'; table: SourceTable }
  | { kind: 'reply'; line: number; reply: FeedReply }
  | { kind: 'stations'; stations: ListedStation[] }
  | { kind: 'about'; about: About }
  | { kind: 'ebikeTypes'; ids: VehicleTypes }
  | { kind: 'fault'; line: number; fault: Fault };
