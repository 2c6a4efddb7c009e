import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Geodetic } from '#gps';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface NtripAddress extends Endpoint {
  readonly kind: 'ntrip';
  readonly tls: boolean;
  readonly mountpoint: string;
  readonly version: 1 | 2;
  /** Told to the caster, for a stream that depends on it. */
  readonly position?: Geodetic;
  readonly authorization?: string;
}

export interface SerialAddress {
  readonly kind: 'serial';
  readonly path: string;
  readonly baud: number;
}

export interface PollAddress {
  readonly kind: 'poll';
  readonly url: string;
  readonly authorization?: string;
}

type Target =
  | { readonly kind: 'stdin' }
  | { readonly kind: 'files'; readonly path: string }
  | { readonly kind: 'tail' | 'watch'; readonly path: string }
  | ({ readonly kind: 'tcp' | 'tcp-listen' } & Endpoint)
  | NtripAddress
  | SerialAddress
  | PollAddress;

/** `label` is the only part that may be shown: it holds no user, password or query. */
export type Address = Target & { readonly label: string };

const SCHEMES = 'tcp, tcp-listen, ntrip, ntrips, serial, tail, watch, http, https or file';
export const MAX_HEIGHT_METRES = 20_000;
export const NTRIP_PORT = 2101;
const DEFAULT_BAUD = 115_200;

/** Relative paths start at `folder`. No error repeats the text, which may hold a password. */
export function parseAddress(text: string, folder = '.'): Address {
  if (text === '-') return { kind: 'stdin', label: 'standard input' };
  const match = /^([a-z][a-z0-9+.-]+):\/\/(.*)$/is.exec(text);
  if (!match) return parsePath(text, folder);
  const scheme = match[1].toLowerCase();
  const rest = match[2];
  switch (scheme) {
    case 'file':
      return parsePath(fileURLToPath(text), folder);
    case 'tail':
    case 'watch':
      if (rest === '') throw new Error(`a ${scheme} source needs a path, as in ${scheme}:///var/gnss/roof`);
      return { kind: scheme, path: resolve(folder, rest), label: `${scheme}://${rest}` };
    case 'tcp':
    case 'tcp-listen':
      return parseTcp(scheme, rest);
    case 'ntrip':
    case 'ntrips':
      return parseNtrip(scheme, rest);
    case 'serial':
      return parseSerial(rest);
    case 'http':
    case 'https':
      return parsePoll(scheme, rest);
    default:
      throw new Error(`a source cannot start with ${scheme}://; use a path, - or one of ${SCHEMES}`);
  }
}

function parsePath(text: string, folder: string): Address {
  if (text === '') throw new Error('a source is empty');
  const path = folder === '.' ? text : resolve(folder, text);
  if (/:.*@/s.test(text.slice(2)) && !existsSync(path)) {
    throw new Error('a source with credentials needs a scheme, as in ntrip://USER:PASSWORD@HOST:2101/MOUNTPOINT');
  }
  const [authority, mountpoint] = text.split('/');
  if (parseEndpoint(authority) && !existsSync(resolve(folder, authority))) {
    const hint = mountpoint
      ? 'a caster is written ntrip://HOST:PORT/MOUNTPOINT'
      : `write tcp://${authority} to connect to it`;
    throw new Error(`there is no file or folder ${authority}; ${hint}`);
  }
  return { kind: 'files', path, label: text };
}

function parseTcp(kind: 'tcp' | 'tcp-listen', rest: string): Address {
  const authority = rest.replace(/\/$/, '');
  const endpoint = parseEndpoint(kind === 'tcp-listen' ? authority.replace(/^:/, '127.0.0.1:') : authority);
  if (!endpoint) throw new Error(`a ${kind} source is written ${kind}://HOST:PORT, with a port from 1 to 65535`);
  return { kind, ...endpoint, label: `${kind}://${endpointName(endpoint)}` };
}

function parseNtrip(scheme: string, rest: string): Address {
  const { authorization, location } = splitCredentials(rest, rest.lastIndexOf('@'));
  const [, authority = '', mountpoint = '', query = ''] =
    /^([^/]+)\/([!-.0->@-~]+)\/?(?:\?(.*))?$/.exec(location) ?? [];
  const { version = '2', gga, ...others } = Object.fromEntries(new URLSearchParams(query));
  const tls = scheme === 'ntrips';
  const endpoint = parseEndpoint(authority, tls ? 443 : NTRIP_PORT);
  if (!endpoint || !['1', '2'].includes(version) || Object.keys(others).length > 0) {
    throw new Error(
      `an NTRIP source is written ${scheme}://[USER:PASSWORD@]HOST[:PORT]/MOUNTPOINT[?version=1&gga=LATITUDE,LONGITUDE]`,
    );
  }
  const label = `${scheme}://${endpointName(endpoint)}/${mountpoint}`;
  const position = gga === undefined ? undefined : parseGga(gga);
  return {
    kind: 'ntrip',
    ...endpoint,
    tls,
    mountpoint,
    version: version === '1' ? 1 : 2,
    position,
    authorization,
    label,
  };
}

function parseGga(text: string): Geodetic {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [latitude, longitude, height = 0] = numbers;
  const isPlace = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && Math.abs(height) <= MAX_HEIGHT_METRES;
  if (isPlace && numbers.length <= 3) return { latitude, longitude, height };
  throw new Error('gga must be LATITUDE,LONGITUDE[,HEIGHT] in degrees and metres, as in ?gga=47.38,8.54');
}

function parseSerial(rest: string): Address {
  const match = /^([^?]+)(?:\?baud=([1-9]\d{1,7}))?$/.exec(rest);
  if (!match) throw new Error('a serial source is written serial:///dev/ttyACM0[?baud=115200] or serial://COM3');
  return { kind: 'serial', path: match[1], baud: Number(match[2] ?? DEFAULT_BAUD), label: `serial://${match[1]}` };
}

function parsePoll(scheme: string, rest: string): Address {
  const { authorization, location } = splitCredentials(rest, rest.split('/', 1)[0].lastIndexOf('@'));
  if (!URL.canParse(`${scheme}://${location}`)) {
    throw new Error(`an ${scheme} source is not a valid URL; write a slash in a password as %2F`);
  }
  const url = new URL(`${scheme}://${location}`);
  // What precedes a later @ may be a password with a slash in it.
  const path = url.pathname.includes('@') ? '/…' : url.pathname;
  return { kind: 'poll', url: url.href, authorization, label: url.origin + path };
}

/** People paste passwords as they are, so `#`, `?`, `@` and a stray `%` are taken literally. */
function splitCredentials(rest: string, at: number): { authorization?: string; location: string } {
  if (at < 0) return { location: rest };
  let credentials = rest.slice(0, at);
  try {
    credentials = decodeURIComponent(credentials);
  } catch {
    // Not percent-encoded.
  }
  const pair = credentials.includes(':') ? credentials : `${credentials}:`;
  return { authorization: `Basic ${Buffer.from(pair).toString('base64')}`, location: rest.slice(at + 1) };
}

function parseEndpoint(authority: string, defaultPort?: number): Endpoint | undefined {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(authority);
  const port = Number(match?.[3] ?? defaultPort);
  return match && port >= 1 && port <= 65_535 ? { host: match[1] ?? match[2], port } : undefined;
}

export function endpointName({ host, port }: Endpoint): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
