import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { UserError } from '@/lib/errors';
import type { Basemap } from './bridge';

const OPEN_FREE_MAP = 'https://tiles.openfreemap.org/styles';

/** From RACKWATCH_BASEMAP: a style's address, or `none`. */
export function readBasemap(setting: string | undefined): Basemap {
  if (setting === 'none') return null;
  if (!setting) return { light: `${OPEN_FREE_MAP}/positron`, dark: `${OPEN_FREE_MAP}/dark` };
  if (!/^https?:\/\//.test(setting) || !URL.canParse(setting))
    throw new UserError('RACKWATCH_BASEMAP must be the address of a map style, or "none"');
  return { light: setting, dark: setting };
}

/** A style of the user's own may take its tiles and fonts from any host. */
function mapSources(basemap: Basemap): string {
  if (!basemap) return '';
  return `${new URL(basemap.light).origin} ${basemap.light.startsWith(OPEN_FREE_MAP) ? '' : 'https:'}`;
}

export function setSecurityHeaders(
  request: IncomingMessage,
  response: ServerResponse,
  basemap: Basemap,
  isDevelopment = false,
): void {
  const policy = [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString('base64')}'${isDevelopment ? " 'unsafe-eval'" : ''}`,
    // Charts and the map position their parts with style attributes.
    "style-src 'self' 'unsafe-inline'",
    `img-src 'self' data: blob: ${mapSources(basemap)}`,
    `connect-src 'self' ${mapSources(basemap)}`,
    "worker-src 'self' blob:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
  // Next takes the nonce for its own scripts from the request.
  request.headers['content-security-policy'] = policy;
  response.setHeader('content-security-policy', policy);
  response.setHeader('x-content-type-options', 'nosniff');
  response.setHeader('referrer-policy', 'same-origin');
}
