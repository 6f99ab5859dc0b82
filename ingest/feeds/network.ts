import { lookup } from 'node:dns/promises';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, type Dispatcher, ProxyAgent } from 'undici';
import { SECOND } from '@/lib/time/duration';
import { FeedError } from './errors';
import { bareHost, type Environment, familyOf, proxyFor } from './proxy';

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
  PRIVATE.addSubnet(network, Number(prefix), familyOf(network));
}

export const isPrivateAddress = (address: string) => PRIVATE.check(address, familyOf(address));

export interface NetworkOptions {
  resolve?: Resolver;
  isPrivate?: (address: string) => boolean;
  /** Where the proxy variables are read. */
  env?: Environment;
}

/** Names that mean something only inside one network. */
const LOCAL_NAME = /^[^.]+\.?$|\.(localhost|localdomain|local|internal|intranet|lan|corp|home|home\.arpa)\.?$/;

/** Behind a proxy, outside names are often not resolved at all, and the question may go unanswered. */
const PROXIED_LOOKUP_WAIT = 2 * SECOND;

/**
 * Connections for one feed. The user may name a feed on their own network; but a feed that was first reached at a
 * public address cannot lead to a private one, by a link, a redirect or a changed name. Without a proxy, addresses are
 * checked as each connection is made, so the address that is checked is the one that is used.
 */
export class FeedNetwork {
  private readonly direct: Agent;
  private readonly proxies = new Map<string, ProxyAgent>();
  private readonly resolve: Resolver;
  private readonly isPrivate: (address: string) => boolean;
  private readonly env: Environment;
  /** Undefined until the address that the user gave has been reached. */
  private startedPrivate: boolean | undefined;

  constructor({ resolve = systemResolver, isPrivate = isPrivateAddress, env = process.env }: NetworkOptions = {}) {
    this.resolve = resolve;
    this.isPrivate = isPrivate;
    this.env = env;
    this.direct = new Agent({ connect: { lookup: this.lookup } });
  }

  proxyFor(url: URL): URL | undefined {
    return proxyFor(url, this.env);
  }

  /** What carries a request to `url`. Throws if it may not be made. */
  async routeTo(url: URL): Promise<Dispatcher> {
    const [host, proxy] = [bareHost(url), this.proxyFor(url)];
    if (isIP(host)) this.check(url.host, [this.isPrivate(host)]);
    else if (proxy) await this.checkProxied(host);
    if (!proxy) return this.direct;
    // Most proxies tunnel only to port 443, so a plain request is handed over as it is.
    const agent = this.proxies.get(proxy.href) ?? new ProxyAgent({ uri: proxy.href, proxyTunnel: false });
    this.proxies.set(proxy.href, agent);
    return agent;
  }

  async close(): Promise<void> {
    await Promise.all([this.direct, ...this.proxies.values()].map((agent) => agent.destroy()));
  }

  /** The proxy makes the connection, so the name is judged by what it resolves to here, or else by its form. */
  private async checkProxied(host: string): Promise<void> {
    if (this.startedPrivate) return;
    const silence = sleep<string[]>(PROXIED_LOOKUP_WAIT, [], { ref: false });
    const addresses = await Promise.race([this.resolve(host).catch(() => []), silence]);
    this.check(host, addresses.length > 0 ? addresses.map(this.isPrivate) : [LOCAL_NAME.test(host)]);
  }

  private check(host: string, arePrivate: boolean[]): void {
    this.startedPrivate ??= arePrivate.every(Boolean);
    if (!this.startedPrivate && arePrivate.some(Boolean)) {
      throw new FeedError(`refused to follow a public feed to ${host}, which is a private address`);
    }
  }

  private readonly lookup: LookupFunction = (hostname, options, done) => {
    this.resolve(hostname)
      .then((addresses) => {
        this.check(hostname, addresses.map(this.isPrivate));
        const all = addresses.map((address) => ({ address, family: isIP(address) }));
        if (options.all) done(null, all);
        else done(null, all[0]?.address ?? '', all[0]?.family);
      })
      .catch((error) => done(error, ''));
  };
}
