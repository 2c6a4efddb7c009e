import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { type EmbeddedDatabase, openEmbeddedDatabase } from '#embedded-postgres';
import { startProxy } from '../../test/support/kafka-proxy.js';
import { createDatabase, query } from '../../test/support/postgres.js';
import { eventually, freePort, temporaryFolder } from '../../test/support/processes.js';
import { lacks } from '../../test/support/requirements.js';
import { connectDatabase } from './database.js';
import { requiredDatabaseSettings } from './options.js';

const DESCRIBE = `SELECT concat_ws(' ', CASE WHEN ssl THEN 'tls' WHEN inet_server_port() IS NULL THEN 'socket' ELSE 'plain' END,
  nullif(current_setting('transaction_read_only'), 'off')) AS link FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;

const ACCESS = `local all all scram-sha-256
hostnossl all secure all reject
hostssl all legacy all reject
hostssl all certified all cert
host all all all scram-sha-256
`;

async function linkOf(databaseUrl: string, values = {}) {
  const database = await connectDatabase(requiredDatabaseSettings({ databaseUrl, ...values }), 0);
  return (await database.query(DESCRIBE).finally(() => database.destroy()))[0].link;
}

describe.skipIf(lacks('openssl', 'psql'))('DATABASE_URL', () => {
  let server: EmbeddedDatabase;
  let folder: string;
  /** Short, and open to the server's user. */
  let sockets: string;
  /** What stands for each {name} in a URL. */
  let names: Record<string, string | number>;
  const fill = (url: string) => url.replace(/{(\w+)}/g, (_, name) => String(names[name]));

  beforeAll(async () => {
    [folder, sockets] = [temporaryFolder(), mkdtempSync(join(tmpdir(), 'pg-'))];
    chmodSync(sockets, 0o777);
    for (const name of ['server', 'other', 'certified']) {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=${name}`;
      const rest = `-addext subjectAltName=DNS:localhost -keyout ${name}.key -out ${name}.crt`;
      execFileSync('openssl', `${request} ${rest}`.split(' '), { cwd: folder, stdio: 'pipe' });
    }
    const open = (parameters) => openEmbeddedDatabase({ dataDir: folder, tenure: 'server', parameters });
    const first = await open({ fsync: 'off' });
    // Written by the server itself, so that the files are its own.
    for (const name of ['server.key', 'server.crt', 'certified.crt']) {
      const [{ id }] = await query(first.url, 'SELECT lo_from_bytea(0, $1) AS id', [readFileSync(join(folder, name))]);
      await query(first.url, 'SELECT lo_export($1, $2)', [id, name]);
    }
    for (const role of ['app', 'secure', 'legacy', 'certified', 'reader']) {
      await query(first.url, `CREATE ROLE ${role} LOGIN PASSWORD 'p@ss+word'`);
    }
    await query(first.url, 'ALTER ROLE reader SET default_transaction_read_only = on');
    await first.close();
    chmodSync(join(folder, 'postgres', 'data', 'server.key'), 0o600);
    writeFileSync(join(folder, 'postgres', 'data', 'pg_hba.conf'), ACCESS);
    server = await open({ fsync: 'off', ssl: 'on', ssl_ca_file: 'certified.crt', unix_socket_directories: sockets });
    const { port } = new URL(server.url);
    names = { folder, sockets, port, encoded: encodeURIComponent(sockets), dead: await freePort() };
    Object.assign(names, { pw: 'p%40ss+word', at: `p%40ss+word@localhost:${port}/postgres` });
    Object.assign(names, { ip: `p%40ss+word@127.0.0.1:${port}/postgres` });
  });
  afterAll(async () => {
    await server?.close();
    rmSync(sockets, { recursive: true, force: true });
  });
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    ['app:{at}', 'tls'],
    ['app:{at}?sslmode=disable', 'plain'],
    ['app:{at}?sslmode=allow', 'plain'],
    ['secure:{at}?sslmode=allow', 'tls'],
    ['secure:{at}?sslmode=disable', /pg_hba.conf rejects/],
    ['app:{at}?sslmode=prefer', 'tls'],
    ['legacy:{at}?sslmode=prefer', 'plain'],
    ['app:{at}?sslmode=prefer&sslrootcert={folder}/other.crt', 'plain'],
    ['app:{ip}?sslmode=require', 'tls'],
    ['app:{ip}?sslmode=require&channel_binding=require', 'tls'],
    ['legacy:{at}?sslmode=require', /pg_hba.conf rejects/],
    ['app:{ip}?sslmode=require&sslrootcert={folder}/server.crt', 'tls'],
    ['app:{ip}?sslmode=require&sslrootcert={folder}/other.crt', /self-signed/],
    ['app:{ip}?sslmode=verify-ca&sslrootcert={folder}/server.crt', 'tls'],
    ['app:{ip}?sslmode=verify-ca&sslrootcert={folder}/other.crt', /self-signed/],
    ['app:{at}?sslmode=verify-full&sslrootcert={folder}/server.crt', 'tls'],
    ['app:{ip}?sslmode=verify-full&sslrootcert={folder}/server.crt', /does not match/],
    ['app:{at}?sslmode=verify-full', /self-signed/],
    ['certified:{at}?sslmode=require&sslcert={folder}/certified.crt&sslkey={folder}/certified.key', 'tls'],
    ['certified:{at}?sslmode=require', /client certificate/],
    ['app:wrong@localhost:{port}/postgres', /password authentication failed/],
    ['app:{pw}@{encoded}:{port}/postgres', 'socket'],
    ['app:{pw}@/postgres?host={sockets}&port={port}&sslmode=require', 'socket'],
    ['?host={sockets}&port={port}&user=app&password={pw}&dbname=postgres', 'socket'],
    ['app:{pw}@127.0.0.1:{dead},[::1]:{dead},localhost:{port}/postgres', 'tls'],
    ['app:{pw}@/postgres?host={folder},localhost&port={port}', 'tls'],
    ['app:{pw}@127.0.0.1:{dead},localhost:{dead}/postgres', /127.0.0.1:\d+: .*ECONNREFUSED.*; localhost:/],
    ['reader:{at}?target_session_attrs=read-write', /not read-write/],
    ['reader:{at}?target_session_attrs=read-only', 'tls on'],
    ['app:{at}?target_session_attrs=standby', /not standby/],
    ['app:{at}?target_session_attrs=prefer-standby', 'tls'],
  ])('postgres://%s means what it does to psql: %s', async (rest, expected) => {
    vi.stubEnv('HOME', folder);
    const url = `postgres://${fill(rest)}`;
    const psql = spawnSync('psql', ['--no-psqlrc', '--no-password', '-Atc', DESCRIBE, url], { encoding: 'utf8' });
    expect(psql.stdout.trim(), psql.stderr).toBe(typeof expected === 'string' ? expected : '');
    if (typeof expected === 'string') expect(await linkOf(url)).toBe(expected);
    else await expect(linkOf(url)).rejects.toThrow(expected);
  });

  test("sslrootcert=system trusts the system's authorities, and checks the name", async () => {
    await expect(linkOf(fill('postgres://app:{at}?sslrootcert=system'))).rejects.toThrow('self-signed');
    vi.stubEnv('SSL_CERT_FILE', join(folder, 'server.crt'));
    expect(await linkOf(fill('postgres://app:{at}?sslrootcert=system'))).toBe('tls');
    await expect(linkOf(fill('postgres://app:{ip}?sslrootcert=system'))).rejects.toThrow('does not match');
  });

  test('PGSSLMODE counts where the URL has no sslmode', async () => {
    vi.stubEnv('PGSSLMODE', 'disable');
    expect(await linkOf(fill('postgres://app:{at}'))).toBe('plain');
    expect(await linkOf(fill('postgres://app:{at}?sslmode=require'))).toBe('tls');
  });

  test('DATABASE_TLS checks the server unless told only to encrypt', async () => {
    const [byName, byAddress] = ['at', 'ip'].map((host) => fill(`postgres://app:{${host}}`));
    const databaseTlsCa = readFileSync(join(folder, 'server.crt'), 'utf8');
    expect(await linkOf(byName, { databaseTls: 'require' })).toBe('tls');
    expect(await linkOf(byName, { databaseTlsCa })).toBe('tls');
    await expect(linkOf(byName, { databaseTls: 'verify-full' })).rejects.toThrow('self-signed');
    await expect(linkOf(byAddress, { databaseTlsCa })).rejects.toThrow('does not match');
  });

  test('a server without TLS will do for prefer, but not for require', async () => {
    const { url, drop } = await createDatabase();
    onTestFinished(drop);
    expect(await linkOf(`${url}?sslmode=prefer`)).toBe('plain');
    await expect(linkOf(`${url}?sslmode=require`)).rejects.toThrow('does not support SSL');
  });

  test('a running pool moves to the next host when one goes, and an outage of all does not end the encryption', async () => {
    const hosts = [await startProxy(), await startProxy()];
    onTestFinished(() => hosts.forEach((host) => host.close()));
    const serve = (...up) => {
      hosts.forEach((host, index) => host.forwardTo(Number(up.includes(index) ? names.port : names.dead)));
      hosts.forEach((host) => host.cut());
    };
    serve(0);
    const url = fill(`postgres://app:{pw}@${hosts.map(({ port }) => `127.0.0.1:${port}`).join()}/postgres`);
    const database = await connectDatabase({ url }, 0);
    onTestFinished(() => database.destroy());
    for (const up of [1, 0]) {
      serve();
      for (let tries = 0; tries < 3; tries++) await expect(database.query(DESCRIBE)).rejects.toThrow();
      serve(up);
      expect(await eventually(() => database.query(DESCRIBE))).toEqual([{ link: 'tls' }]);
    }
  });
});
