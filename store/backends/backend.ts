import type { BulkOperation, TableRequest } from '@/engine';
import type { JsonObject } from '@/lib/json';
import type { RunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';

export interface IndexSummary {
  name: string;
  documents: number;
  segments: number;
  bytes: number;
}

export interface WriteResult {
  created: number;
  /** Documents that took the place of one with the same id. */
  replaced: number;
}

export interface SearchResult {
  total: number;
  hits: { _id: string; _source?: JsonObject; sort?: unknown[] }[];
  aggregations: unknown;
}

/** Where documents live. Callers speak only the query DSL that Elasticsearch and OpenSearch share. */
export interface Backend {
  /** Whether it can be out of reach, so that polls must be kept on local disk until it has them. */
  readonly isRemote?: boolean;
  /** Says, before any other call, that the process does nothing but import. */
  dedicateToImport?(): void;
  putTemplate(name: string, body: JsonObject): Promise<void>;
  /** Adds fields to an index. */
  putMapping(index: string, mappings: JsonObject): Promise<void>;
  /** Resolves once every operation is durable and can be searched. Rejects if any is refused. */
  write(operations: BulkOperation[]): Promise<WriteResult>;
  /** The same for tables of observations, by the index that each goes to. */
  writeTables(tables: Map<string, Table | RunTable>): Promise<WriteResult>;
  /** Some fields of every document that matches, in order. */
  readTable(index: string, request: TableRequest, signal?: AbortSignal): Promise<Table>;
  /** The same in runs, which the embedded engine gives without going through the rows. Nobody may write to them. */
  readRuns(index: string, request: TableRequest, signal?: AbortSignal): Promise<RunTable>;
  /** An index that does not exist counts as empty. A partial answer is an error. */
  search(expression: string, body: JsonObject, signal?: AbortSignal): Promise<SearchResult>;
  listIndices(expression: string): Promise<IndexSummary[]>;
  deleteIndices(names: string[]): Promise<void>;
  /** Merges an index into one segment. */
  compact(name: string): Promise<void>;
  createIndex(name: string, body: JsonObject): Promise<void>;
  /** All of the actions, or none. */
  updateAliases(actions: JsonObject[]): Promise<void>;
  close(): Promise<void>;
}
