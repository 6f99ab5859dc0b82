import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { UserError } from '@/lib/errors';

export interface Refusal {
  status: 401 | 403;
  reason: string;
}

export interface AccessRules {
  /** The address that the server listens on. */
  host: string;
  token: string | undefined;
  /** Whether reading the dashboard needs no token. */
  publicRead: boolean;
}

const MIN_TOKEN_LENGTH = 16;

const isLoopback = (host: string) => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

export function checkRules({ host, token, publicRead }: AccessRules): void {
  if (token === undefined && (publicRead || !isLoopback(host))) {
    throw new UserError(
      `${publicRead ? '--public-read' : `listening on ${host}`} needs RACKWATCH_TOKEN set to a secret of at least ${MIN_TOKEN_LENGTH} characters`,
    );
  }
  if (token !== undefined && token.length < MIN_TOKEN_LENGTH)
    throw new UserError(`RACKWATCH_TOKEN must have at least ${MIN_TOKEN_LENGTH} characters`);
}

/** As a bearer token, or as the password of any user, which is what a browser asks for. */
function hasToken({ headers }: IncomingMessage, token: string): boolean {
  const [scheme = '', value = ''] = (headers.authorization ?? '').split(/ (.*)/);
  const given = /^basic$/i.test(scheme)
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

const hostOf = (url: string) => (URL.canParse(url) ? new URL(url) : undefined);

const PROXY_HEADER =
  /^(forwarded|via|x-forwarded-.+|x-real-ip|x-original-forwarded-for|cf-connecting-ip|true-client-ip)$/;

/** Whether a proxy has left its mark. By default nginx adds no header, but speaks HTTP/1.0 and asks to close, as no browser does. */
function isForwarded({ headers, httpVersion }: IncomingMessage): boolean {
  return (
    Object.keys(headers).some((name) => PROXY_HEADER.test(name)) ||
    (httpVersion === '1.0' && headers.connection === 'close')
  );
}

/** Whether `origin` is where the browser sent the request. A proxy may have changed `Host`, or dropped its port. */
function isOwnOrigin(origin: URL, { headers, socket }: IncomingMessage, mayBeProxied: boolean): boolean {
  const isNamedBy = (host = '') => origin.host === hostOf(`${origin.protocol}//${host}`)?.host;
  if (isNamedBy(headers.host)) return true;
  if (!mayBeProxied) return false;
  // No page of another site can set either of these headers.
  const forwardedHost = headers['x-forwarded-host']?.toString().split(',')[0]?.trim();
  if (headers['sec-fetch-site'] === 'same-origin' || isNamedBy(forwardedHost)) return true;
  const portless = [forwardedHost, socket.localPort === 80 ? undefined : headers.host];
  return portless.some((host) => host?.toLowerCase() === origin.hostname);
}

/** Whether a page of another site made the request. Following a link to one of our pages is the only such request let in. */
function isCrossSite(request: IncomingMessage, isDashboard: boolean, mayBeProxied: boolean): boolean {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = request.headers;
  const source = origin === undefined ? undefined : hostOf(origin);
  if (origin !== undefined && !(source && isOwnOrigin(source, request, mayBeProxied))) return true;
  if (site === undefined || site === 'same-origin' || site === 'none') return false;
  return !(isDashboard && request.method === 'GET' && destination === 'document');
}

/** They tell a monitor how the server is, and nothing of the data. */
const OPEN_PATHS = ['/api/alive', '/api/health'];

/** Why a request may not go ahead; undefined if it may. */
export function refusalFor(
  request: IncomingMessage,
  { token, publicRead }: AccessRules,
  port: 'dashboard' | 'engine',
): Refusal | undefined {
  if (token === undefined && isForwarded(request))
    return { status: 403, reason: 'this request came through a proxy, which needs RACKWATCH_TOKEN to be set' };
  if (isCrossSite(request, port === 'dashboard', token !== undefined))
    return { status: 403, reason: 'requests from the pages of other sites are refused' };
  if (token === undefined) {
    // Another site can point its own name at 127.0.0.1, and so pass for the same origin; the Host header gives it away.
    const isLocal = isLoopback(hostOf(`http://${request.headers.host}`)?.hostname ?? '');
    return isLocal
      ? undefined
      : { status: 403, reason: 'without RACKWATCH_TOKEN, this server answers only as localhost or 127.0.0.1' };
  }
  const isRead = port === 'dashboard' && (request.method === 'GET' || request.method === 'HEAD');
  if (isRead && (publicRead || OPEN_PATHS.includes(request.url ?? ''))) return undefined;
  return hasToken(request, token)
    ? undefined
    : { status: 401, reason: 'this needs the token: send it as a bearer token, or as the password' };
}

export const CHALLENGE = { 'www-authenticate': 'Basic realm="Rackwatch", charset="UTF-8"' };
