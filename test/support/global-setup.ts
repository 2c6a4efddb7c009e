import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { type EmbeddedDatabase, openEmbeddedDatabase } from '../../libs/embedded-postgres/embedded.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** Connecting to this loopback port starts the run's PostgreSQL, and answers with its URL. */
    postgresStarterPort: number;
    /** Removed when the run ends. */
    scratchFolder: string;
  }
}

/** One PostgreSQL for the whole run, started when the first test asks for it. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  // A developer's own settings must not lead a test to a real database.
  for (const name of Object.keys(process.env)) {
    if (/^(DATABASE_|NAVHEALTH_|PG[A-Z]+$)/.test(name)) Reflect.deleteProperty(process.env, name);
  }

  const scratchFolder = mkdtempSync(join(tmpdir(), 'navhealth-test-'));
  let postgres: Promise<EmbeddedDatabase> | undefined;
  const starter = createServer((socket) => {
    socket.on('error', () => undefined);
    postgres ??= openEmbeddedDatabase({
      dataDir: scratchFolder,
      tenure: 'server',
      // Benchmarks pay for durability, as a deployment does.
      parameters: {
        max_connections: '300',
        ...(project.config.mode !== 'bench' && { fsync: 'off', full_page_writes: 'off' }),
      },
    });
    postgres.then(
      ({ url }) => socket.end(url),
      (error: Error) => socket.end(error.message),
    );
  });
  await once(starter.listen(0, '127.0.0.1'), 'listening');
  project.provide('postgresStarterPort', (starter.address() as AddressInfo).port);
  project.provide('scratchFolder', scratchFolder);

  return async () => {
    starter.close();
    await (await postgres?.catch(() => undefined))?.close();
    await rm(scratchFolder, { recursive: true, force: true, maxRetries: 5 });
  };
}
