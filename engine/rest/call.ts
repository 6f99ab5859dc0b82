import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import type { IndexView } from '../catalogue/index-view';
import { read } from '../common/clause';
import { invalidRequest } from '../common/errors';
import type { Engine } from '../engine';
import { readJson } from './json-reader';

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

/** One request, as a handler sees it. The parts of its path count among its parameters. */
export class Call {
  constructor(
    readonly engine: Engine,
    private readonly params: ReadonlyMap<string, string>,
    /** Its text, or an object that has taken its place. */
    private readonly body: string | JsonObject,
    readonly isCancelled: () => boolean,
  ) {}

  /** A copy with other parameters, undefined taking one away, and perhaps another body. */
  with(params: Record<string, string | undefined>, body = this.body): Call {
    const entries = [...new Map([...this.params, ...Object.entries(params)])];
    const kept = entries.flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
    return new Call(this.engine, new Map(kept), body, this.isCancelled);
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

  param(name: string): string | undefined {
    return this.params.get(name);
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
    const states = this.list('expand_wildcards') ?? ['open'];
    if (!states.includes('open') && !states.includes('all')) {
      throw illegalArgument(`[expand_wildcards] does not support [${states}]: every index is open`);
    }
    return this.param('index') ?? '_all';
  }

  get resolveOptions() {
    return { ignoreUnavailable: this.flag('ignore_unavailable'), allowNoIndices: this.flag('allow_no_indices') };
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
