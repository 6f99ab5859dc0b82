import { lookup } from 'node:dns/promises';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { Agent } from 'undici';
import { FeedError } from './errors';

/** The addresses of a host name. */
export type Resolver = (hostname: string) => Promise<string[]>;

const systemResolver: Resolver = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

const PRIVATE = new BlockList();
for (const range of [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '224.0.0.0/3',
  '::/96',
  '64:ff9b:1::/48',
  'fc00::/7',
  'fe80::/9',
  'ff00::/8',
]) {
  const [network = '', prefix] = range.split('/');
  PRIVATE.addSubnet(network, Number(prefix), isIP(network) === 6 ? 'ipv6' : 'ipv4');
}

export const isPrivateAddress = (address: string) => PRIVATE.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');

export interface NetworkOptions {
  resolve?: Resolver;
  isPrivate?: (address: string) => boolean;
}

const bareHost = (url: URL) => url.hostname.replace(/^\[|\]$/g, '');

/**
 * Connections for one feed. The user may name a feed on their own network; but a feed that was first reached at a
 * public address cannot lead to a private one, by a link, a redirect or a changed name. Addresses are checked as each
 * connection is made, so the address that is checked is the one that is used.
 */
export class FeedNetwork {
  readonly agent: Agent;
  private readonly resolve: Resolver;
  private readonly isPrivate: (address: string) => boolean;
  /** Undefined until the address that the user gave has been reached. */
  private startedPrivate: boolean | undefined;

  constructor({ resolve = systemResolver, isPrivate = isPrivateAddress }: NetworkOptions = {}) {
    this.resolve = resolve;
    this.isPrivate = isPrivate;
    this.agent = new Agent({ connect: { lookup: this.lookup } });
  }

  /** A literal address needs no look-up, and so is checked here, before the request. */
  checkLiteral(url: URL): void {
    if (isIP(bareHost(url))) this.check(url.host, [bareHost(url)]);
  }

  private check(host: string, addresses: string[]): void {
    this.startedPrivate ??= addresses.every(this.isPrivate);
    if (!this.startedPrivate && addresses.some(this.isPrivate)) {
      throw new FeedError(`refused to follow a public feed to ${host}, which is a private address`);
    }
  }

  private readonly lookup: LookupFunction = (hostname, options, done) => {
    this.resolve(hostname)
      .then((addresses) => {
        this.check(hostname, addresses);
        const all = addresses.map((address) => ({ address, family: isIP(address) }));
        if (options.all) done(null, all);
        else done(null, all[0]?.address ?? '', all[0]?.family);
      })
      .catch((error) => done(error, ''));
  };
}
