import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isDatabaseOutage } from '#service';
import { connectDatabase, migrate } from '#service/database';
import { databaseSettings } from '#service/options';
import { freshDatabase, startProjection } from '../kafka/projection.testkit.js';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';

async function open(url: string) {
  const database = await connectDatabase({ url }, 0);
  onTestFinished(() => database.destroy());
  return database;
}

/** A link to the database, whose two sockets `join` connects as it likes. */
async function startLink(url: string, join: (client: Socket, server: Socket) => void) {
  const sockets = [];
  const link = createServer((client) => {
    const server = connect(Number(new URL(url).port), '127.0.0.1');
    for (const socket of [client, server]) sockets.push(socket.on('error', () => undefined));
    join(client, server);
  });
  await once(link.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void link.close());
  return {
    url: Object.assign(new URL(url), { port: (link.address() as AddressInfo).port }).href,
    close: () => sockets.forEach((socket) => socket.destroy()),
  };
}

test('a session that is ended in the packet that opens it fails its query, and not the process', async () => {
  const url = await freshDatabase();
  const READY_FOR_QUERY = 'Z\0\0\0\x05I';
  let ending = false;
  const link = await startLink(url, (client, server) => {
    const doomed = ending;
    let held = Buffer.alloc(0);
    client.pipe(server);
    server.on('end', () => client.end(held));
    server.on('data', (chunk) => {
      if (held.length === 0 && !(doomed && chunk.includes(READY_FOR_QUERY))) return void client.write(chunk);
      const sql = 'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE client_port = $1';
      if (held.length === 0) void query(url, sql, [server.localPort]);
      held = Buffer.concat([held, chunk]);
    });
  });
  const database = await open(link.url);
  await database.transaction(async () => {
    ending = true;
    await expect(database.query('SELECT 1')).rejects.toSatisfy(isDatabaseOutage);
    ending = false;
    expect(await database.query('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });
});

test('an instance whose link dies in the middle of a statement does not hold up the others for good', async () => {
  const url = await freshDatabase();
  await startProjection(url);
  // It carries 100 kB, and then nothing more, with neither end told.
  const link = await startLink(url, (client, server) => {
    server.pipe(client, { end: false });
    client.on('data', (chunk) => server.write(chunk.subarray(0, Math.max(0, 100_000 - server.bytesWritten))));
  });
  const cutOff = await open(link.url);
  onTestFinished(link.close);

  const stuck = cutOff.transaction(async (sql) => {
    await sql.query('SELECT FROM head FOR UPDATE');
    await sql.query('SELECT $1::bytea', [Buffer.alloc(200_000)]);
  });
  stuck.catch(() => undefined);
  const halfSent = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND query = 'SELECT $1::bytea'`;
  await eventually(async () => (await query(url, halfSent)).length === 1);

  const beatsSince = async (time) =>
    (await query(url, 'SELECT FROM head WHERE heartbeat_at > $1', [time])).length === 1;
  const since = new Date();
  await eventually(() => beatsSince(since), { timeoutMs: 70_000, intervalMs: 500 });
});

test('a migration may take longer than any other statement', async () => {
  const url = await freshDatabase();
  const [database, other] = [await open(url), await open(url)];
  await migrate(database);
  const holder = other.createQueryRunner();
  await holder.startTransaction();
  await holder.query('LOCK migrations');

  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const migrating = migrate(database).catch((error) => error);
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await eventually(async () => (await query(url, waiting)).length === 1);
  vi.advanceTimersByTime(3_600_000);
  await holder.commitTransaction();
  expect(await migrating).toEqual([]);
});

test("options in the URL add to a session's settings", async () => {
  const database = await open(`${await freshDatabase()}?options=${encodeURIComponent('-c work_mem=5MB -c jit=on')}`);
  const show = async (name) => (await database.query(`SHOW ${name}`))[0][name];
  expect([await show('work_mem'), await show('jit'), await show('tcp_keepalives_idle')]).toEqual(['5MB', 'off', '10']);
});

test("a database's own defaults do not change what is read", async () => {
  const url = await freshDatabase();
  const defaults = [
    "DateStyle = 'German'",
    'extra_float_digits = -5',
    "default_transaction_isolation = 'serializable'",
  ];
  for (const each of defaults) await query(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${each}`);
  const row = { time: new Date('2026-04-03T02:01:00Z'), metres: 4_027_893.123456789 };
  const statement = `SELECT $1::timestamptz AS time, $2::float8 AS metres, current_setting('transaction_isolation') AS level`;
  expect(await (await open(url)).query(statement, Object.values(row))).toEqual([{ ...row, level: 'read committed' }]);
});

test('a bare per cent sign in a password, which TypeORM cannot parse, is named as the cause', () => {
  expect(() => databaseSettings({ databaseUrl: 'postgres://me:100%@db/navhealth' })).toThrow('write % as %25');
  expect(databaseSettings({ databaseUrl: 'postgres://me:100%25@db/navhealth' })).toBeDefined();
});
