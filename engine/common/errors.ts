import { CodedError } from '@/lib/errors';

/** A failure as Elasticsearch words it. */
export function errorBody(error: CodedError) {
  const cause = { type: error.type, ...reasonOf(error), ...error.details };
  return { error: { root_cause: [cause], ...cause }, status: error.status };
}

/** For a script, Elasticsearch gives only the stage as the reason, and the rest as its cause. */
function reasonOf({ type, message }: CodedError) {
  const stage = type === 'script_exception' && /^(compile|runtime) error/.exec(message)?.[0];
  return stage
    ? { reason: stage, caused_by: { type: 'illegal_argument_exception', reason: message } }
    : { reason: message };
}

export const parsingError = (reason: string) => new CodedError(400, 'parsing_exception', reason);

export const invalidValue = (reason: string) => new CodedError(400, 'x_content_parse_exception', reason);
export const mapperError = (reason: string) => new CodedError(400, 'mapper_parsing_exception', reason);

export const queryError = (reason: string) => new CodedError(400, 'query_shard_exception', reason);

export const indexNotFound = (name: string) =>
  new CodedError(404, 'index_not_found_exception', `no such index [${name}]`, { index: name });

export const invalidRequest = (reason: string) =>
  new CodedError(400, 'action_request_validation_exception', `Validation Failed: 1: ${reason};`);

export const versionConflict = (id: string, reason: string) =>
  new CodedError(409, 'version_conflict_engine_exception', `[${id}]: version conflict, ${reason}`);

/** Whether the request is at fault, so that one item of many can fail alone. */
export const isRefusal = (error: unknown): error is CodedError => error instanceof CodedError && error.status < 500;

export const indexClosed = (name: string) => new CodedError(400, 'index_closed_exception', 'closed', { index: name });
