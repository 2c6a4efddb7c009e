import { Command } from 'commander';
import { afterEach, expect, test, vi } from 'vitest';
import { databaseOptions, databaseSettings, serviceOptions, serviceSettings } from './options.js';

afterEach(() => vi.unstubAllEnvs());

function parse(environment: Record<string, string>, ...args: string[]) {
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  const command = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  for (const option of [...serviceOptions('ingest'), ...databaseOptions()]) command.addOption(option);
  const values = command.parse(args, { from: 'user' }).opts();
  return { ...serviceSettings(values), database: databaseSettings(values) };
}

test('a flag outranks its variable, and an empty variable counts for nothing', () => {
  expect(parse({ NAVHEALTH_PORT: '1' }, '--port', '2').port).toBe(2);
  expect(parse({ NAVHEALTH_PORT: '1' }).port).toBe(1);
  expect(parse({ NAVHEALTH_PORT: '', DATABASE_URL: '' })).toMatchObject({ port: 8081, database: undefined });
});

test.each([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
  ['', false],
])('NAVHEALTH_ALLOW_ANONYMOUS=%s means %s', (value, expected) => {
  expect(parse({ NAVHEALTH_ALLOW_ANONYMOUS: value }).allowAnonymous).toBe(expected);
});

test.each([
  [{ NAVHEALTH_PORT: '80a' }, /NAVHEALTH_PORT.*from 0 to 65535/],
  [{ NAVHEALTH_ALLOW_ANONYMOUS: 'maybe' }, /must be true or false/],
  [{ DATABASE_URL: 'mysql://user:hidden@host/db' }, /^DATABASE_URL must be a URL(?!.*hidden)/],
  [{ DATABASE_URL: 'postgres://host/db', DATABASE_TLS_CA: '/no/such/file' }, /DATABASE_TLS_CA.*ENOENT/],
  [{ DATABASE_URL: 'postgres://host/db?sslmode=disable', DATABASE_TLS: 'require' }, /not in both/],
  [{ DATABASE_URL: 'postgres://host/db?sslmode=required' }, /sslmode .* must be one of disable, allow/],
  [{ DATABASE_URL: 'postgres://host/db?sslmode=require&sslrootcert=system' }, /only with sslmode=verify-full/],
  [{ DATABASE_URL: 'postgres://host/db?sslmode=verify-ca', HOME: '/nowhere' }, /needs .* sslrootcert/],
  [{ DATABASE_URL: 'postgres://host/db?sslrootcert=/no/such/file' }, /sslrootcert file .*ENOENT/],
  [{ DATABASE_URL: 'postgres://me:hid/den@host/db' }, /^(?!.*hid).*write \/ as %2F/],
  [{ DATABASE_URL: 'postgres://host:99999/db' }, /port .* from 1 to 65535/],
  [{ DATABASE_URL: 'postgres:///db?host=a,b,c&port=1,2' }, /2 ports for 3 hosts/],
  [{ DATABASE_URL: 'postgres://host/db?target_session_attrs=master' }, /must be one of any, read-write/],
])('%j is refused', (environment, message) => {
  expect(() => parse(environment)).toThrow(message);
});
