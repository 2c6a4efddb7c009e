import { readFileSync } from 'node:fs';
import { InvalidArgumentError, Option, type OptionValues } from 'commander';
import { databaseEndpoints, type DatabaseSettings } from './database-endpoints.js';
import { readDatabaseUrl, withPassword } from './database-url.js';

export type { DatabaseSettings };
export { ANY_STATION, SCOPES, TOKEN_CACHE_MS } from './caller.js';

/** A setting with a value, given as a flag or an environment variable. `parse` checks either at start. */
export function setting<Value = string>(
  flags: string,
  variable: string,
  description: string,
  { parse, fallback }: { parse?: (text: string) => Value; fallback?: Value } = {},
): Option {
  // Compose and systemd pass a variable that has no value as an empty one.
  if (process.env[variable] === '') Reflect.deleteProperty(process.env, variable);
  const option = new Option(flags, description).env(variable).default(fallback);
  return parse ? option.argParser(parse) : option;
}

/** A setting that is on or off. Commander alone would take `VARIABLE=false` for on. */
export function toggle(flag: string, variable: string, description: string): Option {
  if (/^(|0|false|no|off)$/i.test(process.env[variable] ?? '')) Reflect.deleteProperty(process.env, variable);
  return new Option(flag, description).env(variable).argParser(() => {
    if (/^(1|true|yes|on)$/i.test(process.env[variable] ?? 'true')) return true;
    throw new InvalidArgumentError(`${variable} must be true or false.`);
  });
}

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

/** For a setting that names a file, such as a certificate: its value is the file's text. */
export function fileText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** Not for `parse`, since commander repeats a value that is refused, and a URL may hold a password. */
export function checkUrl(text: string, name: string, protocols: readonly string[]): string {
  if (URL.canParse(text) && protocols.includes(new URL(text).protocol.slice(0, -1))) return text;
  throw new Error(`${name} must be a URL that starts with ${protocols.map((each) => `${each}://`).join(' or ')}`);
}

/** A route of another navhealth, whose address may have a proxy's path before it, or end in the route already. */
export function routeUrl(server: string, route: string): URL {
  const url = new URL(server);
  url.pathname = url.pathname.replace(new RegExp(`(${route})?/*$`), '') + route;
  return url;
}

export interface ServiceSettings {
  readonly host: string;
  readonly port: number;
  readonly logLevel: string;
  /** Requests a second from one address, or 0 for no limit. */
  readonly rateLimit: number;
  readonly allowAnonymous: boolean;
}

const DEFAULT_PORTS = { serve: 8080, api: 8080, ingest: 8081, project: 8082 } as const;

export type ServiceName = keyof typeof DEFAULT_PORTS;

export function serviceOptions(service: ServiceName): Option[] {
  return [
    setting('--port <number>', 'NAVHEALTH_PORT', 'port to listen on; 0 picks a free one', {
      parse: integer(0, 65_535),
      fallback: DEFAULT_PORTS[service],
    }),
    setting('--host <address>', 'NAVHEALTH_HOST', 'address to listen on; any but loopback needs a token to exist', {
      fallback: '127.0.0.1',
    }),
    toggle('--allow-anonymous', 'NAVHEALTH_ALLOW_ANONYMOUS', 'until a token exists, let in anyone from anywhere'),
    setting('--rate-limit <number>', 'NAVHEALTH_RATE_LIMIT', 'requests a second from one address; 0 for no limit', {
      parse: integer(0),
      fallback: 20_000,
    }),
    setting('--log-level <level>', 'NAVHEALTH_LOG_LEVEL', 'least level of the JSON log on standard error', {
      fallback: 'info',
    }).choices(['debug', 'info', 'warn', 'error']),
  ];
}

export function serviceSettings({ host, port, logLevel, rateLimit, allowAnonymous }: OptionValues): ServiceSettings {
  if (host.trim() === '') throw new Error('--host must name an address.');
  return { host: host.replace(/^\[(.*)\]$/, '$1'), port, logLevel, rateLimit, allowAnonymous: allowAnonymous === true };
}

export function databaseOptions(): Option[] {
  const file = { parse: fileText };
  return [
    setting('--database-url <url>', 'DATABASE_URL', 'PostgreSQL, as postgres://user:password@host:port/database'),
    setting('--database-password-file <file>', 'DATABASE_PASSWORD_FILE', 'holds the password for that URL', file),
    setting('--database-tls <mode>', 'DATABASE_TLS', 'TLS to PostgreSQL; require does not check the server').choices([
      'require',
      'verify-full',
    ]),
    setting('--database-tls-ca <file>', 'DATABASE_TLS_CA', "authority that signed PostgreSQL's certificate", file),
    setting('--database-tls-cert <file>', 'DATABASE_TLS_CERT', 'client certificate for PostgreSQL', file),
    setting('--database-tls-key <file>', 'DATABASE_TLS_KEY', 'key of that client certificate', file),
  ];
}

/** Undefined if no database is named. */
export function databaseSettings(values: OptionValues): DatabaseSettings | undefined {
  if (values.databaseUrl === undefined) return undefined;
  const parameters = readDatabaseUrl(values.databaseUrl);
  const password = values.databasePasswordFile?.trim();
  const url = password ? withPassword(values.databaseUrl, password) : values.databaseUrl;
  const ssl = databaseTls(values);
  if (ssl && Object.keys(parameters).some((name) => name.startsWith('ssl'))) {
    throw new Error('Set TLS either in DATABASE_URL or with the DATABASE_TLS settings, not in both.');
  }
  const settings = { url, ...(ssl && { ssl }) };
  // It throws now, rather than at the first connection.
  databaseEndpoints(settings);
  return settings;
}

function databaseTls(values: OptionValues): DatabaseSettings['ssl'] {
  const { databaseTls: mode, databaseTlsCa: ca, databaseTlsCert: cert, databaseTlsKey: key } = values;
  if ([mode, ca, cert, key].every((value) => value === undefined)) return undefined;
  if ((cert === undefined) !== (key === undefined)) {
    throw new Error('DATABASE_TLS_CERT and DATABASE_TLS_KEY must be given together.');
  }
  return { rejectUnauthorized: mode !== 'require', ca, cert, key };
}

export function requiredDatabaseSettings(values: OptionValues): DatabaseSettings {
  const settings = databaseSettings(values);
  if (!settings) throw new Error('Name a PostgreSQL database with DATABASE_URL or --database-url.');
  return settings;
}

export function dataDirOption(): Option {
  return setting('--data-dir <folder>', 'NAVHEALTH_DATA_DIR', 'folder of the embedded database and the spool', {
    fallback: 'navhealth-data',
  });
}

/** Where a service that has no database of its own checks tokens. */
export type TokenSource = { readonly authUrl: string } | { readonly database: DatabaseSettings };

export function tokenSourceOptions(): Option[] {
  return [
    setting('--auth-url <url>', 'NAVHEALTH_AUTH_URL', 'the API that checks tokens; else DATABASE_URL is asked, if set'),
    ...databaseOptions(),
  ];
}

export function tokenSource(values: OptionValues): TokenSource | undefined {
  if (values.authUrl !== undefined) return { authUrl: checkUrl(values.authUrl, '--auth-url', ['http', 'https']) };
  const database = databaseSettings(values);
  return database && { database };
}
