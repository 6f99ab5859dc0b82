import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, jsonObject } from '@/lib/json';
import type { ResolveOptions } from '../catalogue/catalogue';
import type { IndexView } from '../catalogue/index-view';
import { withDatesWorkedOut } from '../catalogue/name-math';
import { read } from '../common/clause';
import { invalidRequest } from '../common/errors';
import type { Engine } from '../engine';
import { filterPaths } from './filter-path';
import { readDocument, readJson } from './json-reader';
import type { ReplyWriter } from './reply-writer';

export interface Answer<Body = unknown> {
  status: number;
  /** A string is sent as plain text. */
  body: Body;
}

export type Handler<Body = unknown> = (call: Call) => Answer<Body>;

export interface Route<Body = unknown> {
  /** Such as `GET,POST /{index}/_search`. */
  paths: string[];
  /** The URL parameters that it takes beside the common ones. Any other is refused. */
  params?: string[];
  /** Whether it changes stored data, and so belongs on the thread that writes. */
  writes?: boolean;
  /** Which indices its wildcards stand for, unless `expand_wildcards` says; the open ones unless said. */
  expands?: 'closed' | 'all';
  handle: Handler<Body>;
}

export const ok = <Body>(body: Body): Answer<Body> => ({ status: 200, body });
export const ACKNOWLEDGED = ok({ acknowledged: true });

/** An index is stored as one shard, which answers for as many as it asked for. */
export const shardsOf = (indices: readonly IndexView[]) =>
  indices.reduce((sum, { flatSettings }) => sum + Number(flatSettings['index.number_of_shards'] ?? 1), 0);
export const shardsHeader = (total: number) => ({ total, successful: total, failed: 0 });

export const INDEX_PARAMS = ['ignore_unavailable', 'allow_no_indices', 'expand_wildcards'];
/** How long to wait for other nodes, and which to ask. There are none, so these always hold. */
export const CLUSTER_PARAMS = ['timeout', 'master_timeout', 'cluster_manager_timeout', 'local'];

const statesSchema = z.array(z.enum(['open', 'closed', 'hidden', 'none', 'all']));

/** One request, as a handler sees it. The parts of its path count among its parameters. */
export class Call {
  constructor(
    readonly engine: Engine,
    private readonly params: ReadonlyMap<string, string>,
    /** Its text, or an object that has taken its place. */
    private readonly body: string | JsonObject,
    readonly isCancelled: () => boolean,
    private readonly writer: ReplyWriter,
    private readonly now = engine.now(),
  ) {}

  /** A copy with other parameters, undefined taking one away, and perhaps another body. */
  with(params: Record<string, string | undefined>, body = this.body): Call {
    const entries = [...new Map([...this.params, ...Object.entries(params)])];
    const kept = entries.flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
    return new Call(this.engine, new Map(kept), body, this.isCancelled, this.writer, this.now);
  }

  /** Writes an item of the reply's list `key` now, so that the items of a long reply are never all held as objects. */
  item(key: string, json: JsonObject): unknown {
    const paths = this.list('filter_path');
    if (!paths) return this.writer.item(json);
    const kept = filterPaths({ [key]: json }, paths);
    return isObject(kept) && key in kept ? this.writer.item(kept[key]) : undefined;
  }

  get text(): string {
    return typeof this.body === 'string' ? this.body : JSON.stringify(this.body);
  }

  /** The body; an empty object if there is none. */
  json(): JsonObject {
    if (typeof this.body !== 'string') return this.body;
    return this.body.trim() === '' ? {} : read('request body', jsonObject, readJson(this.body));
  }

  requiredJson(): JsonObject {
    if (this.body === '') throw invalidRequest('request body is required');
    return this.json();
  }

  /** A body that is to be stored, with its numbers as they were written. */
  document(): JsonObject {
    if (typeof this.body !== 'string' || this.body.trim() === '') return this.requiredJson();
    return read('request body', jsonObject, readDocument(this.body));
  }

  param(name: string): string | undefined {
    const value = this.params.get(name);
    return name === 'index' && value !== undefined ? this.named(value) : value;
  }

  /** The indices that `expression` names, with any date maths in it worked out, once for the whole request. */
  named(expression: string): string {
    return withDatesWorkedOut(expression, this.now);
  }

  required(name: string): string {
    const value = this.param(name);
    if (value === undefined) throw invalidRequest(`${name} is missing`);
    return value;
  }

  list(name: string): string[] | undefined {
    return this.param(name)?.split(',').filter(Boolean);
  }

  flag(name: string): boolean | undefined {
    const value = this.param(name);
    if (value === undefined) return undefined;
    if (['', 'true', 'false'].includes(value)) return value !== 'false';
    throw illegalArgument(`Failed to parse value [${value}] of [${name}] as only [true] or [false] are allowed.`);
  }

  int(name: string): number | undefined {
    const value = this.param(name);
    if (value === undefined) return undefined;
    if (/^-?\d{1,15}$/.test(value)) return Number(value);
    throw illegalArgument(`Failed to parse int parameter [${name}] with value [${value}]`);
  }

  choice<const Option extends string>(name: string, options: readonly Option[]): Option | undefined {
    const value = this.param(name);
    const chosen = options.find((option) => option === value);
    if (value === undefined || chosen !== undefined) return chosen;
    throw illegalArgument(`[${name}] does not support [${value}]: use one of [${options.join(', ')}]`);
  }

  /** The indices that it is about. */
  get expression(): string {
    return this.param('index') ?? '_all';
  }

  get resolveOptions(): ResolveOptions {
    const states = read('expand_wildcards', statesSchema, this.list('expand_wildcards') ?? ['open'], illegalArgument);
    return {
      ignoreUnavailable: this.flag('ignore_unavailable'),
      allowNoIndices: this.flag('allow_no_indices'),
      expands: (['open', 'closed'] as const).filter((state) => states.includes(state) || states.includes('all')),
    };
  }

  indices() {
    return this.engine.indices.resolve(this.expression, this.resolveOptions);
  }

  /** Does something to the indices, named one by one, unless there are none. Returns them. */
  onIndices(act: (names: string) => void): IndexView[] {
    const indices = this.indices();
    if (indices.length > 0) act(indices.map(({ name }) => name).join());
    return indices;
  }
}
