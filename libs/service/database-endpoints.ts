import { existsSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type { Endpoint, ServerRole } from '#store';
import { tlsChoices } from './database-tls.js';
import { readDatabaseUrl, type UrlParameters } from './database-url.js';

export interface DatabaseSettings {
  readonly url: string;
  /** From the DATABASE_TLS settings, which stand instead of the URL's own. */
  readonly ssl?: Pick<ConnectionOptions, 'rejectUnauthorized' | 'ca' | 'cert' | 'key'>;
}

/** Where libpq looks for what the URL leaves out. pg itself looks for the user, the password and the database. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
};

/** By `target_session_attrs`, what a server must be on each pass over the hosts. */
const ROLES = new Map<string, (ServerRole | undefined)[]>([
  ['any', [undefined]],
  ['read-write', ['read-write']],
  ['read-only', ['read-only']],
  ['primary', ['primary']],
  ['standby', ['standby']],
  ['prefer-standby', ['standby', undefined]],
]);

/** Those that pg takes under the same names. */
const PASSED_ON = ['user', 'password', 'options', 'application_name', 'client_encoding', 'lock_timeout'];
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];

/** Every way to connect that the settings allow, in the order in which `psql` would try them. */
export function databaseEndpoints({ url, ssl }: DatabaseSettings): Endpoint[] {
  const inherited = Object.entries(VARIABLES).map(([name, variable]) => [name, process.env[variable] || undefined]);
  const parameters: UrlParameters = { ...Object.fromEntries(inherited), ...readDatabaseUrl(url) };
  const roles = ROLES.get(parameters.target_session_attrs ?? 'any');
  if (!roles) throw new Error(`target_session_attrs must be one of ${[...ROLES.keys()].join(', ')}.`);
  const seconds = Number(parameters.connect_timeout);
  const common = {
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => PASSED_ON.includes(name))),
    database: parameters.dbname,
    enableChannelBinding: /^(prefer|require)$/.test(parameters.channel_binding ?? ''),
    ...(seconds > 0 && { connectionTimeoutMillis: seconds * 1000 }),
  };
  const choices = ssl ? [ssl] : tlsChoices(parameters);
  const isDirect = parameters.sslnegotiation === 'direct';
  return roles.flatMap((role) =>
    hostsOf(parameters).flatMap(({ host, port }) =>
      // PostgreSQL has no TLS on a Unix socket, and libpq ignores `sslmode` there.
      (host.startsWith('/') ? [false] : choices).map((tls) => ({
        role,
        config: { ...common, host, port, ssl: tls, ...(tls && isDirect && { sslnegotiation: 'direct' as const }) },
      })),
    ),
  );
}

function hostsOf({ host = '', port = '' }: UrlParameters): { host: string; port: number }[] {
  const [hosts, ports] = [host.split(','), port.split(',').map((text) => Number(text || 5432))];
  if (ports.some((each) => !Number.isInteger(each) || each < 1 || each > 65_535)) {
    throw new Error('A port in DATABASE_URL must be a whole number from 1 to 65535.');
  }
  if (ports.length > 1 && ports.length !== hosts.length) {
    throw new Error(`DATABASE_URL names ${ports.length} ports for ${hosts.length} hosts.`);
  }
  return hosts.flatMap((name, index) => {
    const number = ports[index] ?? ports[0];
    const sockets = SOCKET_FOLDERS.filter((folder) => existsSync(`${folder}/.s.PGSQL.${number}`));
    return (name ? [name] : [...sockets, 'localhost']).map((each) => ({ host: each, port: number }));
  });
}
