import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { isIPv6 } from 'node:net';
import type { Duplex } from 'node:stream';
import { codeOf, messageOf, UserError } from '@/lib/errors';

export interface Listener {
  url: string;
  /** Lets requests in flight finish, for a moment. */
  close(): Promise<void>;
}

export type UpgradeListener = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

const GRACE_MS = 2000;

async function close(server: Server, upgraded: Set<Duplex>): Promise<void> {
  // The server no longer knows these as its own, and yet would wait for them.
  for (const socket of upgraded) socket.destroy();
  const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS);
  await new Promise((done) => server.close(done));
  clearTimeout(timer);
}

/**
 * `flag` is the option that sets the port, for the error. Without `upgrade`, a request that offers to change protocol is
 * answered like any other.
 */
export async function listen(
  host: string,
  port: number,
  flag: string,
  handle: RequestListener,
  upgrade?: UpgradeListener,
): Promise<Listener> {
  // A large upload may take longer than Node's five minutes.
  const server = createServer({ requestTimeout: 3_600_000 }, handle);
  const upgraded = new Set<Duplex>();
  if (upgrade) {
    server.on('upgrade', (request, socket, head) => {
      upgraded.add(socket);
      socket.on('error', () => socket.destroy()).on('close', () => upgraded.delete(socket));
      upgrade(request, socket, head);
    });
  }
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      throw new UserError(`port ${port} is already in use; choose another with ${flag}`);
    throw new UserError(`cannot listen on ${host}, port ${port}: ${messageOf(error)}`);
  }
  const address = server.address();
  const bound = typeof address === 'object' && address ? address.port : port;
  return { url: `http://${isIPv6(host) ? `[${host}]` : host}:${bound}`, close: () => close(server, upgraded) };
}
