/** A failure in Elasticsearch's terms: an HTTP status, an exception name and a reason. */
export class EngineError extends Error {
  override readonly name = 'EngineError';

  constructor(
    readonly status: number,
    readonly type: string,
    reason: string,
    /** More keys for the reply, such as the `index` that it is about. */
    private readonly details?: Record<string, string>,
  ) {
    super(reason);
  }

  toJSON() {
    const cause = { type: this.type, ...reasonOf(this), ...this.details };
    return { error: { root_cause: [cause], ...cause }, status: this.status };
  }
}

/** For a script, Elasticsearch gives only the stage as the reason, and the rest as its cause. */
function reasonOf({ type, message }: EngineError) {
  const stage = type === 'script_exception' && /^(compile|runtime) error/.exec(message)?.[0];
  return stage
    ? { reason: stage, caused_by: { type: 'illegal_argument_exception', reason: message } }
    : { reason: message };
}

export const illegalArgument = (reason: string) => new EngineError(400, 'illegal_argument_exception', reason);

export const parsingError = (reason: string) => new EngineError(400, 'parsing_exception', reason);

export const invalidValue = (reason: string) => new EngineError(400, 'x_content_parse_exception', reason);
export const mapperError = (reason: string) => new EngineError(400, 'mapper_parsing_exception', reason);

export const queryError = (reason: string) => new EngineError(400, 'query_shard_exception', reason);

export const indexNotFound = (name: string) =>
  new EngineError(404, 'index_not_found_exception', `no such index [${name}]`, { index: name });

export const corruptData = (reason: string) => new EngineError(500, 'corrupt_index_exception', reason);

export const invalidRequest = (reason: string) =>
  new EngineError(400, 'action_request_validation_exception', `Validation Failed: 1: ${reason};`);

export const versionConflict = (id: string, reason: string) =>
  new EngineError(409, 'version_conflict_engine_exception', `[${id}]: version conflict, ${reason}`);

/** Whether the request is at fault, so that one item of many can fail alone. */
export const isRefusal = (error: unknown): error is EngineError => error instanceof EngineError && error.status < 500;
