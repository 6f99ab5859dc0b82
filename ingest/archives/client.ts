import { setTimeout as sleep } from 'node:timers/promises';
import type { Response } from 'undici';
import type * as z from 'zod';
import { codeOf, messageOf } from '@/lib/errors';
import { MINUTE, SECOND } from '@/lib/time/duration';
import type { FeedAddress } from '@/store/schema';
import { FeedError } from '../feeds/errors';
import { FeedHttp, type HttpOptions, retryTime } from '../feeds/http';

const TRIES = 4;
/** A longer pause is the user's to take. */
const LONGEST_WAIT = 2 * MINUTE;
const STALL = 30 * SECOND;
const MAX_LISTING_BYTES = 64 * 2 ** 20;

/** The host wants no more requests for now. */
export class Refused extends FeedError {}

/** A failure that another try may not meet. */
export class Interrupted extends FeedError {}

export interface ClientOptions {
  /** Counts the requests to an address against its host's allowance. */
  ration(address: FeedAddress): HttpOptions['beforeRequest'];
  signal?: AbortSignal;
  tell(note: string): void;
}

/** A reply whose body fails with `Interrupted` if it is cut or stalls. */
export type Reply = Pick<Response, 'status' | 'headers'> & { body: AsyncIterable<Uint8Array> };

/** Requests to one archive, through the same guard and proxies as a feed's. Messages name the host alone. */
export class ArchiveClient {
  readonly host: string;
  readonly signal: AbortSignal | undefined;
  readonly tell: ClientOptions['tell'];
  private readonly http: FeedHttp;

  constructor(address: string, { ration, signal, tell }: ClientOptions) {
    const feed = { url: address, headers: {} };
    this.http = new FeedHttp(feed, { beforeRequest: ration(feed) });
    this.host = this.http.start.host;
    this.signal = signal;
    this.tell = tell;
  }

  /** `path` is from the client's address; empty for the address itself. */
  async json<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const value = await this.jsonIfThere(path, schema);
    if (value === undefined) throw new FeedError(`${this.host} has no listing there (HTTP 404)`);
    return value;
  }

  jsonIfThere<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const read = async ({ status, body }: Reply) => {
      if (status === 404) return undefined;
      if (status !== 200) throw new FeedError(`${this.host} answered HTTP ${status}`);
      const chunks: Uint8Array[] = [];
      let size = 0;
      for await (const chunk of body) {
        size += chunk.length;
        if (size > MAX_LISTING_BYTES) throw new FeedError(`the listing at ${this.host} is larger than 64 MB`);
        chunks.push(chunk);
      }
      try {
        return schema.parse(JSON.parse(new TextDecoder().decode(Buffer.concat(chunks))));
      } catch {
        throw new FeedError(`${this.host} answered with something other than a listing`);
      }
    };
    return this.persist('The listing', () => this.request(path, {}, read));
  }

  /** Tries again after a cut or a short refusal. A try that got further than any before it, by `reached`, is not counted. */
  async persist<T>(what: string, attempt: () => Promise<T>, reached = () => 0): Promise<T> {
    for (let failures = 0, furthest = reached(); ; ) {
      try {
        return await attempt();
      } catch (error) {
        this.signal?.throwIfAborted();
        if (!(error instanceof Interrupted || error instanceof Refused)) throw error;
        failures = reached() > furthest ? 0 : failures + 1;
        furthest = Math.max(furthest, reached());
        const backOff = error instanceof Refused ? SECOND * 3 ** failures : (failures * SECOND) / 4;
        const wait = error.retryAt === undefined ? backOff : Math.max(0, error.retryAt - Date.now());
        if (failures >= TRIES || wait > LONGEST_WAIT) throw error;
        this.tell(
          `${what}: ${error.message}. Trying again${wait >= SECOND / 2 ? ` in ${Math.ceil(wait / SECOND)} s` : ''}.`,
        );
        await sleep(wait, undefined, { signal: this.signal }).catch(() => this.signal?.throwIfAborted());
      }
    }
  }

  /** One request. A 429 or a server's error is thrown; any other reply goes to `use`. */
  async request<T>(path: string, headers: Record<string, string>, use: (reply: Reply) => Promise<T>): Promise<T> {
    const { host, http, signal } = this;
    const controller = new AbortController();
    const stop = () => controller.abort();
    const stall = setTimeout(stop, STALL);
    const interrupted = (reason: string) =>
      new Interrupted(controller.signal.aborted ? `${host} was silent for ${STALL / SECOND} s` : reason);
    async function* watched({ body }: Response): AsyncGenerator<Uint8Array> {
      try {
        for await (const chunk of body ?? []) {
          yield chunk;
          stall.refresh();
        }
      } catch (error) {
        throw interrupted(`the download from ${host} was cut (${codeOf(error) ?? messageOf(error)})`);
      }
    }

    signal?.throwIfAborted();
    signal?.addEventListener('abort', stop);
    try {
      const url = path ? new URL(path, `${http.start.origin}${http.start.pathname.replace(/\/?$/, '/')}`) : http.start;
      const response = await http.open(url, headers, controller.signal).catch((error) => {
        const isPassing = controller.signal.aborted || /ECONNRESET|UND_ERR_SOCKET|EAI_AGAIN/.test(messageOf(error));
        const reason = `${host}${/^could not/.test(messageOf(error)) ? '' : ':'} ${messageOf(error)}`;
        throw isPassing ? interrupted(reason) : new FeedError(reason);
      });
      const { status } = response;
      if (status === 429 || status >= 500) throw this.refusal(response);
      return await use({ status, headers: response.headers, body: watched(response) });
    } finally {
      clearTimeout(stall);
      signal?.removeEventListener('abort', stop);
      // Lets go of a body that was not read to its end.
      stop();
    }
  }

  close(): Promise<void> {
    return this.http.close();
  }

  private refusal({ status, headers }: Response): FeedError {
    const now = Date.now();
    const retryAt = retryTime(headers, now) ?? (headers.get('retry-after') === '0' ? now : undefined);
    if (status !== 429 && retryAt === undefined) return new Interrupted(`${this.host} answered HTTP ${status}`);
    const wait = (retryAt ?? now) - now;
    const length = wait > LONGEST_WAIT ? ` of ${Math.ceil(wait / MINUTE)} minutes` : '';
    return new Refused(`${this.host} asks for a pause${length} (HTTP ${status})`, retryAt);
  }
}
