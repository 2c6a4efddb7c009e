import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { Controller, Get, Module } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDatabase, query } from '../../test/support/postgres.js';
import { eventually, freePort } from '../../test/support/processes.js';
import { connectDatabase, migrate } from './database.js';
import { log, startService } from './index.js';
import { databaseSettings, requiredDatabaseSettings } from './options.js';

@Controller()
class SampleController {
  constructor(private readonly database: DataSource) {}

  @Get('one')
  one() {
    return this.database.query('SELECT 1 AS one');
  }
}

@Module({ controllers: [SampleController] })
class SampleModule {}

const settings = { host: '127.0.0.1', port: 0, logLevel: 'silent', rateLimit: 0, allowAnonymous: false };
const start = (url: string, migrate = false) =>
  startService({ name: 'api', modules: [SampleModule], settings, database: { url }, migrate });

async function freshDatabase() {
  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  return url;
}

test('an unmigrated schema and a newer one are refused', async () => {
  const url = await freshDatabase();
  await expect(start(url)).rejects.toThrow('Run `navhealth migrate`');
  await (await start(url, true)).close();
  await (await start(url)).close();

  await query(url, "INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')");
  await expect(start(url)).rejects.toThrow('newer navhealth (Future9999999999999)');
  await expect(start(url, true)).rejects.toThrow('newer navhealth');
});

test('processes that migrate together take turns', async () => {
  const url = await freshDatabase();
  const databases = await Promise.all([1, 2, 3].map(() => connectDatabase({ url }, 0)));
  const applied = await Promise.all(databases.map(migrate));
  await Promise.all(databases.map((database) => database.destroy()));
  expect(applied.filter((names) => names.length > 0)).toHaveLength(1);
});

test('a wrong password is not waited out, and not repeated', async () => {
  const url = (await freshDatabase()).replace(/:\w+@/, ':guess@');
  await expect(start(url)).rejects.toThrow(/^Cannot connect(?!.*guess).*password authentication failed/);
});

test('a password may come from a file', async () => {
  const url = new URL(await freshDatabase());
  const databasePasswordFile = `${url.password}\r\n`;
  url.password = '';
  const named = requiredDatabaseSettings({ databaseUrl: url.href, databasePasswordFile });
  expect(await query(named.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
  expect(databaseSettings({ databaseUrl: 'postgres://u@h/d', databasePasswordFile: 'a/+%@' })).toEqual({
    url: 'postgres://u:a%2F%2B%25%40@h/d',
  });
});

test('a service waits for its database, answers 503 while it is away, and recovers', async () => {
  const url = new URL(await freshDatabase());
  const [serverPort, port] = [Number(url.port), await freePort()];
  const sockets: Socket[] = [];
  const relay = createServer((client) => {
    const server = connect(serverPort, '127.0.0.1');
    for (const socket of [client, server]) sockets.push(socket.on('error', () => undefined));
    client.pipe(server).pipe(client);
  });
  url.port = String(port);

  const starting = start(url.href, true);
  const warn = vi.spyOn(log, 'warn');
  await eventually(() => expect(warn).toHaveBeenCalledWith(expect.anything(), 'waiting for the database'));
  relay.listen(port, '127.0.0.1');
  const service = await starting;
  onTestFinished(() => service.close().then(() => void relay.close()));
  const status = async (path: string) => (await fetch(service.url + path)).status;
  expect(await status('/one')).toBe(200);

  for (const socket of sockets) socket.destroy();
  await once(relay.close(), 'close');
  expect(await Promise.all(['/one', '/readyz', '/healthz'].map(status))).toEqual([503, 503, 200]);
  expect(await (await fetch(`${service.url}/metrics`)).text()).toContain('navhealth_database_up 0');

  relay.listen(port, '127.0.0.1');
  await eventually(async () => (await status('/one')) === 200);
});
