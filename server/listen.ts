import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import { isIPv6 } from 'node:net';
import { codeOf, messageOf, UserError } from '@/lib/errors';

export interface Listener {
  url: string;
  /** Lets requests in flight finish, for a moment. */
  close(): Promise<void>;
}

const GRACE_MS = 2000;

async function close(server: Server): Promise<void> {
  const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS);
  await new Promise((done) => server.close(done));
  clearTimeout(timer);
}

/** `flag` is the option that sets the port, for the error. */
export async function listen(host: string, port: number, flag: string, handle: RequestListener): Promise<Listener> {
  // A large upload may take longer than Node's five minutes.
  const server = createServer({ requestTimeout: 3_600_000 }, handle);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      throw new UserError(`port ${port} is already in use; choose another with ${flag}`);
    throw new UserError(`cannot listen on ${host}, port ${port}: ${messageOf(error)}`);
  }
  const address = server.address();
  const bound = typeof address === 'object' && address ? address.port : port;
  return { url: `http://${isIPv6(host) ? `[${host}]` : host}:${bound}`, close: () => close(server) };
}
