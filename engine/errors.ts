/** A failure in Elasticsearch's terms: an HTTP status, an exception name and a reason. */
export class EngineError extends Error {
  override readonly name = 'EngineError';

  constructor(
    readonly status: number,
    readonly type: string,
    reason: string,
  ) {
    super(reason);
  }

  toJSON() {
    const cause = { type: this.type, reason: this.message };
    return { error: { root_cause: [cause], ...cause }, status: this.status };
  }
}

export const illegalArgument = (reason: string) => new EngineError(400, 'illegal_argument_exception', reason);

export const parsingError = (reason: string) => new EngineError(400, 'parsing_exception', reason);

export const mapperError = (reason: string) => new EngineError(400, 'mapper_parsing_exception', reason);

export const queryError = (reason: string) => new EngineError(400, 'query_shard_exception', reason);

export const indexNotFound = (name: string) =>
  new EngineError(404, 'index_not_found_exception', `no such index [${name}]`);

export const corruptData = (reason: string) => new EngineError(500, 'corrupt_index_exception', reason);
