import { fetch, type Headers, type Response } from 'undici';
import { codeOf, messageOf } from '@/lib/errors';
import { DAY, SECOND } from '@/lib/time/duration';
import type { FeedAddress } from '@/store/schema';
import { FeedError } from './errors';
import { FeedNetwork, type NetworkOptions } from './network';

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

/** When the server will next take a request, by `Retry-After` or by a rate limit that has run out. */
function retryTime(headers: Headers, now: number): number | undefined {
  const isSpent = (headers.get('ratelimit-remaining') ?? headers.get('x-ratelimit-remaining-hour')) === '0';
  const text = headers.get('retry-after') ?? (isSpent ? (headers.get('ratelimit-reset') ?? '3600') : null);
  if (text === null) return undefined;
  const time = /^\d+$/.test(text) ? now + Number(text) * SECOND : Date.parse(text);
  return time > now ? Math.min(time, now + DAY) : undefined;
}

/** Fetches the files of one feed. Errors name the host but never the address, which may hold a key. */
export class FeedHttp {
  /** Set when a good reply said that the allowance has run out. */
  retryAt: number | undefined;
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
      const cause = error instanceof Error && error.cause ? error.cause : error;
      const reason =
        cause instanceof FeedError ? cause.message : `could not be reached (${codeOf(cause) ?? messageOf(cause)})`;
      throw new FeedError(`${what} at ${url.host}: ${reason}`, cause instanceof FeedError ? cause.retryAt : undefined);
    } finally {
      clearTimeout(timer);
      cancel?.removeEventListener('abort', stop);
      // Lets go of a body that was not read to its end.
      controller.abort();
    }
  }

  close(): Promise<void> {
    return this.network.agent.destroy();
  }

  private async download(url: URL, signal: AbortSignal): Promise<string> {
    const known = this.remembered.get(url.href);
    const response = await this.follow(url, known ? { 'if-none-match': known.etag } : {}, signal);
    const retryAt = retryTime(response.headers, (this.options.now ?? Date.now)());
    if (!response.ok && !(response.status === 304 && known)) throw new FeedError(`HTTP ${response.status}`, retryAt);
    this.retryAt = retryAt ?? this.retryAt;
    if (known && response.status === 304) return known.text;
    const text = await this.readBody(response);
    const etag = response.headers.get('etag');
    // A feed has a handful of files; more than that means that its addresses keep changing.
    if (this.remembered.size > 10) this.remembered.clear();
    if (etag) this.remembered.set(url.href, { etag, text });
    else this.remembered.delete(url.href);
    return text;
  }

  private async follow(first: URL, conditions: Record<string, string>, signal: AbortSignal): Promise<Response> {
    let url = first;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      this.network.checkLiteral(url);
      this.options.beforeRequest?.(url);
      const headers = { 'user-agent': 'Rackwatch', ...conditions, ...this.credentialsFor(url) };
      const bare = Object.assign(new URL(url), { username: '', password: '' });
      const response = await fetch(bare, { headers, signal, redirect: 'manual', dispatcher: this.network.agent });
      const location = response.headers.get('location');
      if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response;
      await response.body?.cancel();
      url = parseAddress(location, url);
    }
    throw new FeedError(`more than ${MAX_REDIRECTS} redirects`);
  }

  /** The user's headers go only to the origin that the user named, or to the same host over HTTPS. */
  private credentialsFor(url: URL): Record<string, string> {
    const { start } = this;
    if (url.origin !== start.origin && url.origin !== `https://${start.host}`) return {};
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
