import { isObject, type JsonObject } from '@/lib/json';
import { type LooseReading, looseNumber } from '../common/reading';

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
  /** If every one of those is older than this, the counts are as old as the newest of them. */
  staleAfter?: number;
  /** Seconds until the feed changes. */
  ttl?: unknown;
  rows: LooseReading[];
  about?: About;
  /** What a user should know before trusting the counts. */
  notes?: string[];
}

/** Reads a reply of one format; undefined if the reply is of another. */
export type Adapter = (json: unknown) => FeedReply | undefined;

export const objectOr = (value: unknown): JsonObject => (isObject(value) ? value : {});

/** Where free docks are worked out as racks less bikes, an overfull rack has fewer than none. */
export const overfullAsFull = (free: unknown) => (looseNumber(free) < 0 ? 0 : free);

/** The items of a list. One that is no object becomes an empty one, to be dropped and counted like any broken row. */
export const objectsIn = (value: unknown): JsonObject[] => (Array.isArray(value) ? value.map(objectOr) : []);
