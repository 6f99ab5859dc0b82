import { fetch, type Response } from 'undici';
import { codeOf, messageOf } from '@/lib/errors';
import { SECOND } from '@/lib/time/duration';
import type { FeedAddress } from '@/store/schema';
import { FeedError } from './errors';
import { FeedNetwork, type NetworkOptions } from './network';
import { hourlyAllowance, retryTime } from './rate-limit';

export { retryTime };

export interface HttpOptions extends NetworkOptions {
  /** For one request, its redirects and its whole body. */
  timeout?: number;
  /** After decompression. */
  maxBytes?: number;
  now?: () => number;
  /** Called before each request. Throws to stop it. */
  beforeRequest?: (url: URL) => void;
}

const DEFAULT_TIMEOUT = 20 * SECOND;
const DEFAULT_MAX_BYTES = 32 * 2 ** 20;
const MAX_REDIRECTS = 5;

export function parseAddress(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new FeedError('a feed address must start with http:// or https://');
  return url;
}

/** What went wrong below `fetch`, which wraps it once or twice. */
function rootOf(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error && !(error instanceof FeedError)
    ? rootOf(error.cause)
    : error;
}

/** Fetches the files of one feed. Errors name the host but never the address, which may hold a key. */
export class FeedHttp {
  /** The latest time before which any reply has asked not to be called. */
  retryAt: number | undefined;
  /** The same, of refusals alone. It stops even the other requests of the poll in hand. */
  private refusedUntil = 0;
  /** The requests an hour that the host of the user's address last said it allows. */
  allowance: number | undefined;
  readonly start: URL;
  private readonly network: FeedNetwork;
  private readonly remembered = new Map<string, { etag: string; text: string }>();

  constructor(
    private readonly feed: FeedAddress,
    private readonly options: HttpOptions = {},
  ) {
    this.start = parseAddress(feed.url);
    this.network = new FeedNetwork(options);
  }

  async json(what: string, url: URL, signal?: AbortSignal): Promise<unknown> {
    const text = await this.text(what, url, signal);
    try {
      return JSON.parse(text);
    } catch {
      const found =
        text.trim() === ''
          ? 'an empty reply'
          : text.trimStart().startsWith('<')
            ? 'a web page or XML'
            : 'text that is not JSON';
      throw new FeedError(`${what} at ${url.host} answered with ${found}`);
    }
  }

  async text(what: string, url: URL, cancel?: AbortSignal): Promise<string> {
    const { timeout = DEFAULT_TIMEOUT } = this.options;
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(new FeedError(`no answer within ${timeout / SECOND} s`)), timeout);
    const stop = () => controller.abort(cancel?.reason);
    if (cancel?.aborted) stop();
    cancel?.addEventListener('abort', stop);
    try {
      return await this.download(url, controller.signal);
    } catch (error) {
      const cause = rootOf(error);
      throw new FeedError(
        `${what} at ${url.host}: ${this.describe(cause, url)}`,
        cause instanceof FeedError ? cause.retryAt : undefined,
      );
    } finally {
      clearTimeout(timer);
      cancel?.removeEventListener('abort', stop);
      // Lets go of a body that was not read to its end.
      controller.abort();
    }
  }

  /**
   * The reply at the end of any redirects, whatever its status, with its body unread and no limit on its size or time.
   * Throws a `FeedError` that gives the reason, but not the host.
   */
  async open(first: URL, extra: Record<string, string>, signal?: AbortSignal): Promise<Response> {
    let url = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const dispatcher = await this.network.routeTo(url);
      this.options.beforeRequest?.(url);
      const headers = { 'user-agent': 'Rackwatch', ...extra, ...this.credentialsFor(url) };
      const bare = Object.assign(new URL(url), { username: '', password: '' });
      const response = await fetch(bare, { headers, signal, redirect: 'manual', dispatcher }).catch((error) => {
        throw signal?.aborted ? error : new FeedError(this.describe(rootOf(error), url));
      });
      if (url.host === this.start.host) this.allowance = hourlyAllowance(response.headers) ?? this.allowance;
      const location = response.headers.get('location');
      if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response;
      await response.body?.cancel();
      url = parseAddress(location, url);
    }
    throw new FeedError(`more than ${MAX_REDIRECTS} redirects`);
  }

  /** An address that one of the feed's files gives. On the user's origin it gets what it lacks of the user's query. */
  link(text: string, base = this.start): URL {
    const { start } = this;
    const url = parseAddress(text, base);
    // Where one path serves every file, the query says which, and is no key.
    if (!this.isNamedOrigin(url) || url.pathname === start.pathname) return url;
    const isLacking = (pair: string) => [...new URLSearchParams(pair).keys()].some((key) => !url.searchParams.has(key));
    const lacking = start.search.slice(1).split('&').filter(isLacking);
    if (lacking.length > 0) url.search = [url.search.slice(1), ...lacking].filter(Boolean).join('&');
    return url;
  }

  close(): Promise<void> {
    return this.network.close();
  }

  private async download(url: URL, signal: AbortSignal): Promise<string> {
    const now = this.options.now ?? Date.now;
    if (now() < this.refusedUntil) throw new FeedError('not fetched, as the feed asked for a pause', this.refusedUntil);
    const known = this.remembered.get(url.href);
    const response = await this.open(url, known ? { 'if-none-match': known.etag } : {}, signal);
    const retryAt = retryTime(response.headers, now());
    if (retryAt) this.retryAt = Math.max(retryAt, this.retryAt ?? 0);
    if (!response.ok && !(response.status === 304 && known)) {
      this.refusedUntil = Math.max(this.refusedUntil, retryAt ?? 0);
      throw new FeedError(`HTTP ${response.status}`, retryAt);
    }
    if (known && response.status === 304) return known.text;
    const text = await this.readBody(response);
    const etag = response.headers.get('etag');
    // A feed has a handful of files; more than that means that its addresses keep changing.
    if (this.remembered.size > 10) this.remembered.clear();
    if (etag) this.remembered.set(url.href, { etag, text });
    else this.remembered.delete(url.href);
    return text;
  }

  private describe(cause: unknown, url: URL): string {
    if (cause instanceof FeedError) return cause.message;
    const proxy = this.network.proxyFor(url);
    if (!proxy) return `could not be reached (${codeOf(cause) ?? messageOf(cause)})`;
    const status = /^Proxy.*\((\d{3})\)/.exec(messageOf(cause))?.[1];
    // To `fetch`, a 407 is a failure with no reason.
    if (status === '407' || messageOf(cause) === '')
      return `the proxy at ${proxy.host} wants a user and password, or other ones`;
    return `could not be reached through the proxy at ${proxy.host} (${status ? `HTTP ${status}` : (codeOf(cause) ?? messageOf(cause))})`;
  }

  /** Keys go only to the origin that the user named, or to the same host over HTTPS. */
  private isNamedOrigin(url: URL): boolean {
    return url.origin === this.start.origin || url.origin === `https://${this.start.host}`;
  }

  private credentialsFor(url: URL): Record<string, string> {
    const { start } = this;
    if (!this.isNamedOrigin(url)) return {};
    const login = Buffer.from(decodeURIComponent(`${start.username}:${start.password}`)).toString('base64');
    const given = Object.entries(this.feed.headers).map(([name, value]) => [name.toLowerCase(), value]);
    return { ...(start.username ? { authorization: `Basic ${login}` } : {}), ...Object.fromEntries(given) };
  }

  private async readBody(response: Response): Promise<string> {
    const { maxBytes = DEFAULT_MAX_BYTES } = this.options;
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > maxBytes) throw new FeedError(`the reply is larger than ${maxBytes / 2 ** 20} MB`);
      chunks.push(chunk);
    }
    // Unlike Buffer's own decoding, this drops a byte-order mark.
    return new TextDecoder().decode(Buffer.concat(chunks));
  }
}
