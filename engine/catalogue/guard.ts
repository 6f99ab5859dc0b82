import type { JsonObject } from '@/lib/json';

/** A document on its way into an index. */
export interface Write {
  /** An index or an alias. */
  index: string;
  /** Undefined if the writer leaves it to be chosen. */
  id: string | undefined;
  source: JsonObject;
}

/** A change other than the writing of a document or the making of an index. */
export type Change =
  | { kind: 'mapping' | 'close' | 'delete document'; index: string }
  | { kind: 'settings'; index: string; settings: JsonObject }
  | { kind: 'add alias'; index: string; alias: string; definition: JsonObject }
  | { kind: 'remove alias'; index: string; alias: string }
  | {
      kind: 'put template';
      name: string;
      patterns: string[];
      priority: number;
      aliases: string[];
      isComposable: boolean;
    }
  | { kind: 'remove template'; name: string; isComposable: boolean };

/** The rules of whoever embeds the engine. Each method runs inside the transaction, and refuses by throwing a `CodedError`. */
export interface Guard {
  /** Gives the write to make in its place. It is asked again, with the index, if the write names an alias. */
  admit(write: Write): Write;
  /** Gives all that the index is to be made from, templates aside; undefined leaves that to `body` and the templates. */
  create(index: string, body: JsonObject): JsonObject | undefined;
  check(change: Change): void;
}
