import type { REPORTS } from '@/analytics/registry';
import type { Report } from '@/analytics/report';

// The shapes of what the routes send. Types only: this is all that components may import from the server side.

export type { ConsoleReply } from '@/analytics/console';
export type { Health, SystemOverview } from '@/analytics/overview';
export type { StationType } from '@/analytics/reports/station-types';
export type { StationState } from '@/analytics/reports/stations';
export type { CatalogueEntry } from '@/ingest/feeds/catalogue';
export type { ImportEvent } from '@/ingest/files/import-files';
export type { ImportSummary } from '@/ingest/files/summary';
export type { GeoPoint } from '@/lib/geo/point';
export type { AddedSystem, Basemap, SystemName } from '@/server/bridge';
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
