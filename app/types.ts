import type { REPORTS } from '@/analytics/registry';
import type { Report } from '@/analytics/report';
import type { Services } from '@/server/bridge';

// The shapes of what the routes send. Types only: this is all that components may import from the server side.

export type { Home } from '@/analytics/centre/home';
export type { ConsoleReply } from '@/analytics/console';
export type { Health, SystemOverview } from '@/analytics/overview';
export type { StationType } from '@/analytics/reports/station-types';
export type { StationState } from '@/analytics/reports/stations';
export type { CatalogueEntry } from '@/ingest/feeds/catalogue';
export type { ImportEvent } from '@/ingest/files/import-files';
export type { ImportSummary } from '@/ingest/files/summary';
export type { GeoPoint } from '@/lib/geo/point';
export type { AddedSystem, Basemap, SystemName } from '@/server/bridge';
export type * from '@/server/intake';
export type { Area } from '@/store/schema';
export type { Poll } from '@/store/systems/poll-log';

type Reports = typeof REPORTS;
export type ReportName = keyof Reports;
export type RowOf<Name extends ReportName> =
  Reports[Name] extends Report<infer Row, infer _Facts, infer _Parameters> ? Row : never;
type FactsOf<Name extends ReportName> =
  Reports[Name] extends Report<infer _Row, infer Facts, infer _Parameters> ? Facts : never;

export interface ReportReply<Name extends ReportName> {
  rows: RowOf<Name>[];
  /** How many rows there are without `limit`. */
  total?: number;
  facts: FactsOf<Name>;
  notes: string[];
}

type ReplyOf<Name extends keyof Services> = Services[Name] extends (...input: never[]) => infer Reply
  ? Awaited<Reply>
  : never;

/** Every other route that answers with JSON. Its handler and its callers are both checked against this. */
export interface Replies {
  'POST /api/catalogue': { systems: ReplyOf<'searchCatalogue'> };
  'POST /api/archives': ReplyOf<'searchArchives'>;
  'POST /api/uploads/:upload/preview': ReplyOf<'previewUpload'>;
  'GET /api/systems': { systems: ReplyOf<'systems'> };
  'POST /api/systems': ReplyOf<'addSystem'>;
  'GET /api/systems/:system': ReplyOf<'system'>;
  'PATCH /api/systems/:system': ReplyOf<'changeSystem'>;
  'DELETE /api/systems/:system': ReplyOf<'removeSystem'>;
  'GET /api/systems/:system/polls': { polls: ReplyOf<'polls'> };
  'GET /api/systems/:system/home': ReplyOf<'home'>;
  'PUT /api/systems/:system/home': ReplyOf<'keepHome'>;
  'GET /api/systems/:system/progress': ReplyOf<'progress'>;
  'POST /api/systems/:system/zones': ReplyOf<'saveZone'>;
  'DELETE /api/systems/:system/zones': ReplyOf<'deleteZone'>;
  'GET /api/systems/:system/boundaries': ReplyOf<'districts'>;
  'POST /api/systems/:system/boundaries': ReplyOf<'loadDistricts'>;
  'DELETE /api/systems/:system/boundaries': ReplyOf<'deleteDistricts'>;
  'GET /api/systems/:system/console': ReplyOf<'consoleHelp'>;
  'POST /api/systems/:system/console': ReplyOf<'query'>;
}

/** The values that a route's path holds. */
export type PathOf<Route> = Route extends `${string}/:${infer Rest}`
  ? Record<Rest extends `${infer Name}/${string}` ? Name : Rest, string>
  : object;
