import type { BulkOperation, Engine, TableRequest } from '@/engine';
import { CodedError } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { RunTable } from '@/lib/runs';
import type { Table } from '@/lib/table';
import type { Backend } from '../backend';

const LENIENT = { ignoreUnavailable: true };

/** The engine, in the caller's thread. */
export class EmbeddedBackend implements Backend {
  constructor(readonly engine: Engine) {}

  async putTemplate(name: string, body: JsonObject) {
    this.engine.indices.putTemplate(name, body);
  }

  async putMapping(index: string, mappings: JsonObject) {
    this.engine.indices.putMapping(index, mappings);
  }

  async write(operations: BulkOperation[]) {
    const result = { created: 0, replaced: 0 };
    for (const item of this.engine.bulk(operations, { refresh: true })) {
      if (item.error) throw new CodedError(500, item.error.type, `document [${item._id}]: ${item.error.reason}`);
      if (item.result === 'created') result.created++;
      if (item.result === 'updated') result.replaced++;
    }
    return result;
  }

  async search(expression: string, body: JsonObject, signal?: Pick<AbortSignal, 'aborted'>) {
    const { hits, aggregations } = this.engine.search(expression, body, {
      ...LENIENT,
      isCancelled: () => signal?.aborted === true,
    });
    return { total: hits.total.value, hits: hits.hits, aggregations };
  }

  async writeTables(tables: Map<string, Table | RunTable>) {
    return this.engine.writeTables(tables);
  }

  async readTable(index: string, request: TableRequest) {
    return this.engine.readTable(index, request, LENIENT);
  }

  async readRuns(index: string, request: TableRequest) {
    return this.engine.readRuns(index, request, LENIENT);
  }

  async listIndices(expression: string) {
    return this.engine.indices
      .get(expression, LENIENT)
      .map(({ name, documents, segments, bytes }) => ({ name, documents, segments, bytes }));
  }

  async deleteIndices(names: string[]) {
    if (names.length > 0) this.engine.indices.delete(names.join(), LENIENT);
  }

  async compact(name: string) {
    this.engine.indices.forceMerge(name);
  }

  async createIndex(name: string, body: JsonObject) {
    this.engine.indices.create(name, body, { usesTemplates: false });
  }

  async updateAliases(actions: JsonObject[]) {
    this.engine.indices.updateAliases(actions);
  }

  async close() {
    this.engine.close();
  }
}
