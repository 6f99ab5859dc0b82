/** Something the user can put right. Its message is one plain line, shown as it is, with no stack trace. */
export class UserError extends Error {
  override readonly name = 'UserError';

  constructor(
    message: string,
    /** The HTTP status that it has over a route. */
    readonly status = 400,
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export const codeOf = (error: unknown) =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

/** Whether SQLite could not write, as on a full disk. What is only a cache can then do without being saved. */
export const isUnwritable = (error: unknown) => /^SQLITE_(FULL|READONLY|IOERR)/.test(codeOf(error) ?? '');

/** A failure for a program to read: an HTTP status, the name of its type, and a reason. */
export class CodedError extends Error {
  override readonly name = 'CodedError';

  constructor(
    readonly status: number,
    readonly type: string,
    reason: string,
    /** More keys for the reply, such as the `index` that it is about. */
    readonly details?: Record<string, string>,
  ) {
    super(reason);
  }
}

export const illegalArgument = (reason: string) => new CodedError(400, 'illegal_argument_exception', reason);

export const corruptData = (reason: string) => new CodedError(500, 'corrupt_index_exception', reason);
