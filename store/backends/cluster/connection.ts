import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, errors } from '@opensearch-project/opensearch';
import * as z from 'zod';
import { messageOf, UserError } from '@/lib/errors';

export interface ClusterSettings {
  /** One or more addresses, joined by commas. One may hold a user and a password. */
  addresses: string;
  apiKey?: string;
  /** A file of certificates to trust. */
  caFile?: string;
  /** The pause before the first retry; each later one is twice as long. */
  firstPause?: number;
}

export interface ClusterRequest {
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  path: string;
  query?: Record<string, string | number | boolean>;
  body?: Record<string, unknown>;
  /** In place of `body`: lines of JSON. */
  lines?: string;
  signal?: AbortSignal;
}

const RETRIES = 5;
const REQUEST_TIMEOUT_MS = 120_000;

/** Statuses that mean "not now" rather than "no". */
export const isPassing = (status: number) => [429, 502, 503, 504].includes(status);

export function closedIndex(index: string): string {
  const day = /\d{4}\.\d\d\.\d\d/.exec(index)?.[0].replaceAll('.', '-');
  return `${day ? `the day ${day}` : 'some data'} is in the closed index [${index}]; open it with POST /${index}/_open, or delete it`;
}

const cause = z.object({ type: z.string(), reason: z.string().nullish(), index: z.string().nullish() });
export const clusterError = cause.extend({ root_cause: z.array(cause).optional() }).transform((error) => {
  const { type, reason, index } = error.root_cause?.[0] ?? error;
  return type === 'index_closed_exception' && index ? closedIndex(index) : `${reason ?? type}`;
});

export class ClusterFailure extends UserError {
  constructor(
    message: string,
    status: number,
    /** The status that the cluster itself gave. */
    readonly clusterStatus: number,
  ) {
    super(message, status);
  }
}

function parseAddresses(text: string): URL[] {
  return text.split(',').map((part) => {
    if (!/^https?:\/\//.test(part.trim()) || !URL.canParse(part))
      throw new UserError(
        'RACKWATCH_CLUSTER must be an address such as https://search.example:9200, or several joined by commas',
      );
    return new URL(part);
  });
}

function readCertificates(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UserError(`cannot read RACKWATCH_CLUSTER_CA: ${messageOf(error)}`);
  }
}

/** Requests to OpenSearch or Elasticsearch, tried again while the cluster is busy or a node is away. Errors never hold credentials. */
export class Connection {
  private readonly client: Client;
  private readonly hosts: string;

  constructor(private readonly settings: ClusterSettings) {
    const urls = parseAddresses(settings.addresses);
    const login = urls.find(({ username }) => username);
    this.hosts = urls.map(({ host }) => host).join(', ');
    this.client = new Client({
      nodes: urls.map(({ origin, pathname }) => origin + pathname),
      auth: login && { username: decodeURIComponent(login.username), password: decodeURIComponent(login.password) },
      headers: settings.apiKey ? { authorization: `ApiKey ${settings.apiKey}` } : {},
      ssl: settings.caFile ? { ca: readCertificates(settings.caFile) } : undefined,
      requestTimeout: REQUEST_TIMEOUT_MS,
      // The client goes on to the other nodes at once; pausing is ours to do.
      maxRetries: urls.length - 1,
      disablePrototypePoisoningProtection: true,
    });
  }

  /** Waits before another attempt. False when there have been enough. */
  async pause(attempt: number, signal?: AbortSignal): Promise<boolean> {
    if (attempt >= RETRIES) return false;
    return sleep((this.settings.firstPause ?? 200) * 2 ** attempt * (0.75 + Math.random() / 2), true, { signal });
  }

  async send<T>(request: ClusterRequest, reply: z.ZodType<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return reply.parse(await this.sendOnce(request));
      } catch (error) {
        request.signal?.throwIfAborted();
        if (!(error instanceof errors.OpenSearchClientError)) throw error;
        const status = error instanceof errors.ResponseError ? error.statusCode : 503;
        const isHopeless = /certificate/i.test(error.message);
        if (isPassing(status) && !isHopeless && (await this.pause(attempt, request.signal))) continue;
        const reason =
          (error instanceof errors.ResponseError && clusterError.safeParse(error.body?.error).data) || error.message;
        throw this.failure(
          status,
          status === 403 ? `${request.method} ${decodeURIComponent(request.path)}: ${reason}` : reason,
        );
      }
    }
  }

  failure(status: number, reason: string): ClusterFailure {
    const failed = (what: string, ours: number) =>
      new ClusterFailure(`the cluster at ${this.hosts} ${what}`, ours, status);
    if (status === 401 || status === 403)
      return failed(`refused the credentials or the request (HTTP ${status}: ${reason})`, 502);
    if (isPassing(status)) return failed(`is not available: ${reason}`, 503);
    // These two are the cluster's state, and no fault of the request.
    const isState = /closed index|shards open/.test(reason);
    return failed(`refused the request: ${reason}`, status === 400 && !isState ? 400 : 502);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async sendOnce({ method, path, query, body, lines, signal }: ClusterRequest): Promise<unknown> {
    const call = this.client.transport.request({ method, path, querystring: query, body, bulkBody: lines });
    const abort = () => call.abort();
    signal?.addEventListener('abort', abort);
    try {
      return (await call).body;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }
}
