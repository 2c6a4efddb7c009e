import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import type { UrlParameters } from './database-url.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
/** Where Debian, Red Hat, SUSE, and Alpine or macOS keep the authorities that the system trusts. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** How to encrypt, in the order in which libpq tries it on each host. False is without TLS. */
export function tlsChoices(parameters: UrlParameters): (ConnectionOptions | false)[] {
  const mode = sslModeOf(parameters);
  if (!SSL_MODES.includes(mode) && mode !== 'no-verify') {
    throw new Error(`The sslmode of DATABASE_URL must be one of ${SSL_MODES.join(', ')}.`);
  }
  const isSystem = parameters.sslrootcert === 'system';
  if (isSystem && mode !== 'verify-full') throw new Error('sslrootcert=system goes only with sslmode=verify-full.');
  if (mode === 'disable') return [false];

  const ca = isSystem ? systemAuthorities() : pemFile(parameters, 'sslrootcert', 'root.crt');
  if (mode === 'verify-ca' && !ca) throw new Error('sslmode=verify-ca needs the file of an authority as sslrootcert.');
  const tls: ConnectionOptions = {
    ca,
    cert: pemFile(parameters, 'sslcert', 'postgresql.crt'),
    key: pemFile(parameters, 'sslkey', 'postgresql.key'),
    passphrase: parameters.sslpassword,
    crl: pemFile(parameters, 'sslcrl', 'root.crl'),
    // Given an authority, libpq checks the certificate against it in every mode.
    rejectUnauthorized: mode === 'verify-full' || (ca !== undefined && mode !== 'no-verify'),
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}

/** With no `sslmode`, a URL that asks for TLS in another way gets every check, as node-postgres gives it. */
function sslModeOf({ sslmode, ssl, sslrootcert, sslcert, sslnegotiation }: UrlParameters): string {
  if (sslmode !== undefined) return sslmode;
  if (ssl === 'no-verify') return ssl;
  if (ssl === '0' || ssl === 'false') return 'disable';
  return ssl || sslrootcert || sslcert || sslnegotiation === 'direct' ? 'verify-full' : 'prefer';
}

function pemFile(parameters: UrlParameters, name: string, usualName: string): string | undefined {
  const folder = process.env.APPDATA ? join(process.env.APPDATA, 'postgresql') : join(homeFolder(), '.postgresql');
  const path = parameters[name] ?? [join(folder, usualName)].find(existsSync);
  try {
    return path && readFileSync(path, 'utf8');
  } catch (error) {
    throw new Error(`The ${name} file ${path} cannot be read (${(error as NodeJS.ErrnoException).code}).`, {
      cause: error,
    });
  }
}

/** A container may run under a user id that has no account. */
function homeFolder(): string {
  try {
    return homedir();
  } catch {
    return '/';
  }
}

function systemAuthorities(): string {
  const path = [process.env.SSL_CERT_FILE ?? '', ...SYSTEM_BUNDLES].find(existsSync);
  // Every command reads these settings, and TLS is slow to load.
  return path ? readFileSync(path, 'utf8') : process.getBuiltinModule('node:tls').rootCertificates.join('\n');
}
