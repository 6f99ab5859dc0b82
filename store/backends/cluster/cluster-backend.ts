import * as z from 'zod';
import type { BulkOperation, TableRequest } from '@/engine';
import { tableOperations } from '@/engine';
import { obtain } from '@/lib/arrays';
import { type JsonObject, jsonObject } from '@/lib/json';
import { type RunTable, toRunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';
import { ID_FIELDS } from '../../observations/observation-table';
import { parseTripsIndex, TRIP_ID_FIELDS } from '../../trips/trip';
import type { Backend, IndexSummary, SearchResult } from '../backend';
import { sendBulk } from './bulk';
import {
  ClusterFailure,
  type ClusterRequest,
  type ClusterSettings,
  Connection,
  closedIndex,
  clusterError,
} from './connection';

/** The most hits that a cluster returns at once. */
const PAGE_SIZE = 10_000;
/** Names go in the address, which a cluster limits to 4 kB. */
const NAMES_PER_REQUEST = 25;
const LENIENT = { ignore_unavailable: true, allow_no_indices: true };
/** A lenient search passes over a closed index as it does over one that is not there. */
const STRICT = { ignore_unavailable: false, allow_no_indices: true, expand_wildcards: 'open,closed' };

const shards = z.object({
  total: z.number(),
  successful: z.number(),
  failed: z.number(),
  failures: z.array(z.object({ reason: clusterError })).optional(),
});

const searchReply = z.object({
  timed_out: z.boolean(),
  _shards: shards,
  hits: z.object({
    total: z.object({ value: z.number() }).optional(),
    hits: z.array(
      z.looseObject({ _id: z.string(), _source: jsonObject.optional(), sort: z.array(z.unknown()).optional() }),
    ),
  }),
  aggregations: z.unknown().optional(),
});

const primaries = z.object({
  docs: z.object({ count: z.number() }),
  segments: z.object({ count: z.number() }),
  store: z.object({ size_in_bytes: z.number() }),
});
const statsReply = z.object({
  indices: z.record(z.string(), z.object({ primaries: z.unknown().optional() })).default({}),
});

const settingsReply = z.record(
  z.string(),
  z.object({ settings: z.object({ index: z.object({ verified_before_close: z.string().optional() }) }) }),
);

const pathOf = (expression: string, action = '') => `/${encodeURIComponent(expression)}${action}`;

/** Observations in OpenSearch or Elasticsearch. */
export class ClusterBackend implements Backend {
  readonly isRemote = true;
  private readonly connection: Connection;

  constructor(settings: ClusterSettings) {
    this.connection = new Connection(settings);
  }

  async putTemplate(name: string, body: JsonObject) {
    await this.order({ method: 'PUT', path: `/_index_template${pathOf(name)}`, body });
  }

  putMapping(index: string, mappings: JsonObject) {
    return this.order({ method: 'PUT', path: pathOf(index, '/_mapping'), body: mappings });
  }

  async write(operations: BulkOperation[]) {
    const result = await sendBulk(this.connection, operations);
    await this.forNames([...new Set(operations.map(({ index }) => index))], async (names) => {
      const { _shards } = await this.connection.send(
        { method: 'POST', path: pathOf(names, '/_refresh'), query: LENIENT },
        z.object({ _shards: shards }),
      );
      if (_shards.successful === 0 && _shards.total > 0)
        throw this.connection.failure(503, 'no shard could be refreshed');
    });
    return result;
  }

  writeTables(tables: Map<string, Table | RunTable>) {
    const idFieldsOf = (index: string) => (parseTripsIndex(index) ? TRIP_ID_FIELDS : ID_FIELDS);
    return this.write([...tables].flatMap(([index, table]) => tableOperations(index, table, idFieldsOf(index))));
  }

  async search(expression: string, body: JsonObject, signal?: AbortSignal): Promise<SearchResult> {
    try {
      return await this.searchWhole(expression, body, STRICT, signal);
    } catch (error) {
      if (!(error instanceof ClusterFailure && error.clusterStatus === 404)) throw error;
      await this.openIndices(expression);
      return this.searchWhole(expression, body, LENIENT, signal);
    }
  }

  private async searchWhole(
    expression: string,
    body: JsonObject,
    scope: ClusterRequest['query'],
    signal?: AbortSignal,
  ) {
    const query = { ...scope, allow_partial_search_results: false };
    for (let attempt = 0; ; attempt++) {
      const request = {
        method: 'POST',
        path: pathOf(expression, '/_search'),
        query,
        body: { track_total_hits: true, ...body },
        signal,
      } as const;
      const { timed_out, _shards, hits, aggregations } = await this.connection.send(request, searchReply);
      if (!timed_out && _shards.failed === 0 && _shards.successful >= _shards.total)
        return { total: hits.total?.value ?? 0, hits: hits.hits, aggregations };
      if (!timed_out && (await this.connection.pause(attempt, signal))) continue;
      const missing = `only ${_shards.successful} of ${_shards.total} shards answered (${_shards.failures?.[0]?.reason ?? 'no reason given'})`;
      throw this.connection.failure(503, timed_out ? 'the search timed out, so its answer would be partial' : missing);
    }
  }

  /** The sort must tell every two documents apart, or a page's edge could lose one. */
  async readTable(index: string, { query, fields, sort }: TableRequest, signal?: AbortSignal): Promise<Table> {
    const columns = fields.map((name) => ({
      name,
      values: new Array<unknown>(1),
      codes: [] as number[],
      known: new Map<unknown, number>([[undefined, 0]]),
    }));
    let rowCount = 0;
    for (let after: unknown[] | undefined; ; ) {
      const { hits } = await this.search(
        index,
        { query, sort, size: PAGE_SIZE, _source: fields, search_after: after, track_total_hits: false },
        signal,
      );
      for (const { name, values, codes, known } of columns) {
        for (const { _source } of hits) {
          const value = _source?.[name];
          codes.push(
            obtain(known, typeof value === 'object' ? JSON.stringify(value) : value, () => values.push(value) - 1),
          );
        }
      }
      rowCount += hits.length;
      after = hits.at(-1)?.sort;
      if (hits.length < PAGE_SIZE) break;
    }
    return {
      rowCount,
      columns: new Map(
        columns.map(({ name, values, codes }) => [name, { values: Array.from(values), codes: Int32Array.from(codes) }]),
      ),
    };
  }

  async readRuns(index: string, request: TableRequest, signal?: AbortSignal) {
    return toRunTable(await this.readTable(index, request, signal));
  }

  /** Statistics leave out an index whose shard is away, so the names come from the cluster's own list. */
  async listIndices(expression: string): Promise<IndexSummary[]> {
    for (let attempt = 0; ; attempt++) {
      const names = await this.openIndices(expression);
      if (names.length === 0) return [];
      const query = {
        ...LENIENT,
        filter_path:
          '_shards,indices.*.primaries.docs.count,indices.*.primaries.segments.count,indices.*.primaries.store.size_in_bytes',
      };
      const { indices } = await this.connection.send(
        { method: 'GET', path: pathOf(expression, '/_stats/docs,segments,store'), query },
        statsReply,
      );
      const summaries = names.sort().flatMap((name) => {
        const stats = primaries.safeParse(indices[name]?.primaries).data;
        return stats
          ? { name, documents: stats.docs.count, segments: stats.segments.count, bytes: stats.store.size_in_bytes }
          : [];
      });
      if (summaries.length === names.length) return summaries;
      if (!(await this.connection.pause(attempt)))
        throw this.connection.failure(
          503,
          `${names.length - summaries.length} of the indices of ${expression} have no live shard`,
        );
    }
  }

  deleteIndices(names: string[]) {
    return this.forNames(names, (some) => this.order({ method: 'DELETE', path: pathOf(some), query: LENIENT }));
  }

  async compact(name: string) {
    await this.order({ method: 'POST', path: pathOf(name, '/_forcemerge'), query: { max_num_segments: 1 } });
    await this.order({ method: 'POST', path: pathOf(name, '/_refresh') });
  }

  createIndex(name: string, body: JsonObject) {
    return this.order({ method: 'PUT', path: pathOf(name), body });
  }

  updateAliases(actions: JsonObject[]) {
    return this.order({ method: 'POST', path: '/_aliases', body: { actions } });
  }

  close() {
    return this.connection.close();
  }

  /** The names that an expression stands for. Fails if any is closed. */
  private async openIndices(expression: string): Promise<string[]> {
    const path = pathOf(expression, '/_settings/index.uuid,index.verified_before_close');
    const indices = await this.connection.send(
      { method: 'GET', path, query: { ...STRICT, ...LENIENT } },
      settingsReply,
    );
    const closed = Object.entries(indices).find(([, { settings }]) => settings.index.verified_before_close === 'true');
    if (closed) throw this.connection.failure(400, closedIndex(closed[0]));
    return Object.keys(indices);
  }

  private async order(request: ClusterRequest): Promise<void> {
    await this.connection.send(request, z.unknown());
  }

  private async forNames(names: string[], work: (joined: string) => Promise<void>): Promise<void> {
    for (let start = 0; start < names.length; start += NAMES_PER_REQUEST)
      await work(names.slice(start, start + NAMES_PER_REQUEST).join());
  }
}
