import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gunzip, gzip, inflate } from 'node:zlib';
import { LIMITS } from '@/engine';
import { errorReply, type RestReply, type RestRequest } from '@/engine/rest/rest';
import { CodedError, codeOf } from '@/lib/errors';
import { type AccessRules, CHALLENGE, refusalFor } from './access';
import { type Listener, listen } from './listen';

export interface EnginePortOptions {
  port: number;
  rules: AccessRules;
  /** `signal` aborts when the client has gone. */
  answer(request: RestRequest, signal: AbortSignal): Promise<RestReply>;
  onReply?(status: number): void;
  onError?(error: unknown): void;
  /** For a body both as it is sent and once it is unpacked. */
  maxBytes?: number;
}

const UNPACKERS = new Map(Object.entries({ gzip: promisify(gunzip), deflate: promisify(inflate) }));
const pack = promisify(gzip);

/** Smaller replies are not worth compressing. */
const MIN_PACKED_LENGTH = 1024;

/** Whatever content type is declared, a body is read as JSON: curl declares a form unless told otherwise. */
async function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  const tooLarge = () =>
    new CodedError(413, 'content_too_long_exception', `a request may have ${maxBytes} bytes at most`);
  const { 'content-length': declared, 'content-encoding': encoding = 'identity' } = request.headers;
  const unpack = UNPACKERS.get(encoding);
  if (!unpack && encoding !== 'identity')
    throw new CodedError(415, 'illegal_argument_exception', `the content encoding [${encoding}] is not supported`);
  if (Number(declared) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  const sent = Buffer.concat(chunks);
  if (!unpack || size === 0) return sent.toString();
  try {
    return (await unpack(sent, { maxOutputLength: maxBytes })).toString();
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge()
      : new CodedError(400, 'parse_exception', `the body is not valid ${encoding}`);
  }
}

async function send(
  request: IncomingMessage,
  response: ServerResponse,
  { status, contentType, body }: RestReply,
): Promise<void> {
  const isPacked =
    body.length >= MIN_PACKED_LENGTH &&
    /\bgzip\b(?!;q=0(?![.\d]*[1-9]))/.test(request.headers['accept-encoding'] ?? '');
  const content = isPacked ? await pack(body, { level: 3 }) : Buffer.from(body);
  response.writeHead(status, {
    'content-type': contentType,
    'content-length': content.length,
    // The official clients of version 8 talk to no server without it. `/` says what this one is.
    'x-elastic-product': 'Elasticsearch',
    'x-content-type-options': 'nosniff',
    ...(isPacked && { 'content-encoding': 'gzip' }),
    ...(status === 401 && CHALLENGE),
    // The rest of a body that was refused unread is not waited for.
    ...(status === 413 && { connection: 'close' }),
  });
  response.end(content);
}

/** Elasticsearch's HTTP API on a port of its own: Next gives a GET no body, and clients send searches that way. */
export function openEnginePort({
  port,
  rules,
  answer,
  onReply,
  onError,
  maxBytes = LIMITS.requestBytes,
}: EnginePortOptions): Promise<Listener> {
  async function replyTo(request: IncomingMessage, signal: AbortSignal): Promise<RestReply> {
    try {
      const refusal = refusalFor(request, rules, 'engine');
      if (refusal) throw new CodedError(refusal.status, 'security_exception', refusal.reason);
      const { method = 'GET', url = '/' } = request;
      return await answer({ method, url, body: await readBody(request, maxBytes) }, signal);
    } catch (error) {
      if (error instanceof CodedError) return errorReply(error);
      if (!signal.aborted) onError?.(error);
      return errorReply(new CodedError(500, 'exception', "the request failed; the server's log says why"));
    }
  }

  return listen(rules.host, port, '--engine-port', (request, response) => {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    response.on('finish', () => onReply?.(response.statusCode));
    replyTo(request, gone.signal)
      .then((reply) => send(request, response, reply))
      .catch((error) => {
        onError?.(error);
        response.destroy();
      });
  });
}
