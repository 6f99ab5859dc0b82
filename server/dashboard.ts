import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import next from 'next';
import { PACKAGE_ROOT } from '@/lib/sqlite';
import { type AccessRules, CHALLENGE, refusalFor } from './access';
import type { Basemap } from './bridge';
import { type Listener, listen, type UpgradeListener } from './listen';
import { setSecurityHeaders } from './security-headers';

export interface DashboardOptions {
  port: number;
  rules: AccessRules;
  basemap: Basemap;
  onReply(status: number): void;
  onError(error: unknown): void;
}

export interface Dashboard extends Listener {
  /** Requests that pass the guard wait for this. */
  start(): Promise<void>;
}

/** The pages and routes, behind the guard. */
export async function openDashboard({ port, rules, basemap, onReply, onError }: DashboardOptions): Promise<Dashboard> {
  const isDevelopment = Boolean(process.env.RACKWATCH_DEV);
  // Next takes every Upgrade request of the server that it is given, ahead of any guard. This one never listens.
  const sideDoor = createServer();
  // In development Next itself refuses hot reload to a page of any host but localhost and this one.
  const hostname = isDevelopment ? rules.host : undefined;
  const site = next({ dev: isDevelopment, dir: PACKAGE_ROOT, quiet: true, hostname, httpServer: sideDoor });
  let markReady = () => {};
  const ready = new Promise<void>((resolve) => {
    markReady = resolve;
  });

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.on('finish', () => onReply(response.statusCode));
    setSecurityHeaders(request, response, basemap, isDevelopment);
    const refusal = refusalFor(request, rules, 'dashboard');
    if (refusal) {
      response.writeHead(refusal.status, {
        'content-type': 'application/json',
        ...(refusal.status === 401 ? CHALLENGE : {}),
      });
      return void response.end(JSON.stringify({ error: refusal.reason }));
    }
    await ready;
    await site.getRequestHandler()(request, response);
  }

  /** The one change of protocol that is ever made. */
  const hotReload: UpgradeListener = (request, socket, head) => {
    const refusal = refusalFor(request, rules, 'dashboard');
    if (!refusal && request.url?.startsWith('/_next/') && sideDoor.emit('upgrade', request, socket, head)) return;
    const status = refusal?.status ?? 400;
    socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`);
  };

  const listener = await listen(
    rules.host,
    port,
    '--port',
    (request, response) => {
      answer(request, response).catch((error) => {
        onError(error);
        response.destroy();
      });
    },
    isDevelopment ? hotReload : undefined,
  );

  async function start(): Promise<void> {
    await site.prepare();
    markReady();
    // Next opens the side door at its first request, and after a restart the open pages try that door before any other.
    const headers = { authorization: `Bearer ${rules.token}` };
    if (isDevelopment) await fetch(`${listener.url}/icon.svg`, { method: 'HEAD', headers });
  }

  return { ...listener, start };
}
