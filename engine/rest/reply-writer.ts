import { CodedError } from '@/lib/errors';
import { WrittenJson, writeJson } from '../common/json-text';
import { LIMITS } from '../common/limits';

const CHECK_EVERY = 2 ** 18;

/** Writes one reply, whole or a part at a time, within its limit and for as long as someone waits for it. */
export class ReplyWriter {
  private written = 0;
  private nextCheck = CHECK_EVERY;

  constructor(
    private readonly isPretty: boolean,
    /** Left out for the reply to a write, which must be told whatever its length, and is bounded by its request. */
    private readonly isCancelled?: () => boolean,
  ) {}

  whole(json: unknown): string {
    const text = writeJson(json, { indent: this.isPretty ? '\n' : '', spend: this.spend });
    return this.isPretty ? `${text}\n` : text;
  }

  /** An item of a list at the top of the reply. */
  item(json: unknown): WrittenJson {
    return new WrittenJson(writeJson(json, { indent: this.isPretty ? '\n    ' : '', spend: this.spend }));
  }

  private readonly spend = (characters: number): void => {
    this.written += characters;
    if (this.written < this.nextCheck || !this.isCancelled) return;
    this.nextCheck = this.written + CHECK_EVERY;
    if (this.isCancelled()) throw new CodedError(400, 'task_cancelled_exception', 'the request was cancelled');
    if (this.written <= LIMITS.replyCharacters) return;
    const reason = `the reply would be longer than ${LIMITS.replyCharacters / 2 ** 20} MiB: ask for less at a time, or scroll`;
    throw new CodedError(400, 'reply_too_large_exception', reason);
  };
}
