import { isObject, type JsonObject } from '@/lib/json';
import type { LooseReading } from '../common/reading';

/** What a feed says of the system as a whole. */
export interface About {
  name?: string;
  timezone?: string;
  credit?: string;
  licence?: string;
}

/** One reply of a feed, under our names. */
export interface FeedReply {
  format: string;
  /** When the publisher says that the whole snapshot was taken. */
  time?: unknown;
  /** When each station last reported, which dates a saved reply that has no `time`. */
  reported?: unknown[];
  /** Seconds until the feed changes. */
  ttl?: unknown;
  rows: LooseReading[];
  about?: About;
}

/** Reads a reply of one format; undefined if the reply is of another. */
export type Adapter = (json: unknown) => FeedReply | undefined;

export const objectOr = (value: unknown): JsonObject => (isObject(value) ? value : {});

/** The items of a list. One that is no object becomes an empty one, to be dropped and counted like any broken row. */
export const objectsIn = (value: unknown): JsonObject[] => (Array.isArray(value) ? value.map(objectOr) : []);
