import { BlockList, isIP } from 'node:net';
import { FeedError } from './errors';

export type Environment = Record<string, string | undefined>;

export const bareHost = (url: URL) => url.hostname.replace(/^\[|\]$/g, '');

export const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Lower case wins, as it does for curl. */
const setting = (env: Environment, name: string) => (env[name.toLowerCase()] || env[name] || '').trim();

function isInRange(host: string, range: string): boolean {
  const [network = '', prefix] = range.split('/');
  const longest = isIP(network) === 6 ? 128 : 32;
  const bits = prefix === undefined ? longest : Number(prefix);
  if (!isIP(host) || !Number.isInteger(bits) || bits < 0 || bits > longest) return false;
  const list = new BlockList();
  list.addSubnet(network, bits, familyOf(network));
  return list.check(host, familyOf(host));
}

/** An entry of NO_PROXY is `*`, a name with all names below it, an address or a range; and it may name a port. */
function exempts(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const [, name = entry, port] = /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const host = bareHost(url).replace(/\.$/, '');
  if (isIP(name.replace(/\/.*/, ''))) return isInRange(host, name);
  return !isIP(host) && `.${host}`.endsWith(`.${name.replace(/^\*?\.|\.$/g, '')}`);
}

/** The proxy that the environment names for an address, if any. */
export function proxyFor(url: URL, env: Environment): URL | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const text = setting(env, name);
  const entries = setting(env, 'NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  if (text === '' || entries.some((entry) => entry !== '' && exempts(entry, url))) return undefined;
  const address = text.includes('://') ? text : `http://${text}`;
  // The value may hold a password, so it is not repeated.
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw new FeedError(`${name} is not an address of the form http://host:port`);
  return new URL(address);
}
