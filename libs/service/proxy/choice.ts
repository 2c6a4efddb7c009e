import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';

export interface Destination {
  /** An IPv6 address has no brackets. */
  readonly host: string;
  readonly port: number;
}

/** The variable for plain HTTP, or that for everything which goes through a tunnel. */
export type ProxyVariable = 'HTTP_PROXY' | 'HTTPS_PROXY';

const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

export function proxySetting(name: ProxyVariable | 'NO_PROXY', environment = process.env): string {
  return (environment[name.toLowerCase()] || environment[name] || '').trim();
}

/**
 * The proxy for a destination, if any. This machine and names without a dot, such as those of Compose, are reached
 * directly. No error repeats the variable, which may hold a password.
 */
export function proxyFor(
  destination: Destination,
  variable: ProxyVariable,
  environment = process.env,
): URL | undefined {
  const setting = proxySetting(variable, environment);
  const host = destination.host.toLowerCase().replace(/\.$/, '');
  if (setting === '' || !/[.:]/.test(host)) return undefined;
  const exceptions = proxySetting('NO_PROXY', environment)
    .toLowerCase()
    .split(/[\s,]+/);
  if ([...LOOPBACK, ...exceptions].some((entry) => covers(entry, host, destination.port))) return undefined;
  const url = setting.includes('://') ? setting : `http://${setting}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return new URL(url);
  throw new Error(`${variable} must be written http://[USER:PASSWORD@]HOST:PORT, or the same with https`);
}

export function isThisMachine({ host, port }: Destination): boolean {
  return LOOPBACK.some((entry) => covers(entry, host.toLowerCase(), port));
}

export function destinationOf({ hostname, port, protocol }: URL): Destination {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

/** The value of Proxy-Authorization. */
export function credentialsOf({ username, password }: URL): string | undefined {
  if (username === '' && password === '') return undefined;
  return `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString('base64')}`;
}

/** A name covers the names under it. An address may have a prefix length, and either may have a port. */
function covers(entry: string, host: string, port: number): boolean {
  if (entry === '*') return true;
  const [, pattern = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (Number(onlyPort) !== port) return false;
  const [name, prefix] = pattern.replace(/^\*?\.|\.$|[[\]]/g, '').split('/');
  const version = isIP(host);
  if (version === 0) return name !== '' && (host === name || host.endsWith(`.${name}`));
  const [family, bits] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (isIP(name) !== version || !/^\d+$/.test(prefix ?? '0') || Number(prefix) > bits) return false;
  const network = new BlockList();
  network.addSubnet(name, Number(prefix ?? bits), family);
  return network.check(host, family);
}
