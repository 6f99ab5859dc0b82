// The types of `rackwatch/engine`. Programs depend on them, so they may only grow.

export interface EngineReply {
  /** The HTTP status that Elasticsearch would give. */
  status: number;
  /** The parsed JSON, or the text of a `_cat` reply. */
  body: unknown;
}

export interface EmbeddedEngine {
  /**
   * Answers one request of Elasticsearch's REST API on the calling thread. A string body is sent as it is, as `_bulk`
   * needs; anything else is sent as JSON. A faulty request is a reply with an error status, and a failing disk throws.
   */
  request(method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE', path: string, body?: object | string): EngineReply;
  close(): void;
}

export interface OpenOptions {
  /** The memory for decoded columns and cached results; a tenth of the machine's, up to 640 MB, unless given. */
  cacheBytes?: number;
}

/** Opens an engine's file, creating it if need be. `:memory:` keeps nothing. */
export function openEngine(file: string, options?: OpenOptions): EmbeddedEngine;
