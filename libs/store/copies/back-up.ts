import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import type { Client, ClientBase } from 'pg';
import copyStreams from 'pg-copy-streams';
import type { DataSource } from 'typeorm';
import { query } from '../database/sql.js';
import { type BackupContents, MAGIC, section } from './backup-file.js';
import { inLongTransaction, quoted, readMigrationNames, readPartitions, readSequences, readTables } from './schema.js';

/** Writes every table as it stood at one moment, while the services go on writing. The schema may be of any version. */
export async function backUp(database: DataSource, output: Writable): Promise<BackupContents> {
  const names = (await readTables(database)).map(({ name }) => name);
  if (!names.includes('head')) throw new Error('The database holds nothing of navhealth.');
  return inLongTransaction(database, 'REPEATABLE READ', async (sql, client) => {
    // A snapshot does not keep a dropped partition, but this lock does. It must come first, as any query takes the snapshot.
    await query(sql, `LOCK ${quoted(names)} IN ACCESS SHARE MODE`);
    const contents = {
      madeAt: new Date().toISOString(),
      migrations: await readMigrationNames(sql),
      tables: await readTables(sql),
      partitions: await readPartitions(sql),
      sequences: await readSequences(sql),
    };
    try {
      await pipeline(bytesOf(contents, client), createGzip({ level: constants.Z_BEST_SPEED }), output);
    } catch (error) {
      // A COPY that nobody reads would keep the rollback waiting for ever.
      (client as Client).connection.stream.destroy();
      throw error;
    }
    return contents;
  });
}

async function* bytesOf(contents: BackupContents, client: ClientBase): AsyncGenerator<Buffer> {
  yield MAGIC;
  yield* section([Buffer.from(JSON.stringify(contents))]);
  for (const { name, columns } of contents.tables) {
    const rows = copyStreams.to(`COPY (SELECT ${quoted(columns)} FROM ${quoted([name])}) TO STDOUT`);
    // Once the reader has gone, the loss of the connection has nobody left to hear of it.
    rows.on('error', () => undefined);
    // eslint-disable-next-line no-restricted-syntax -- COPY streams, which `query` cannot.
    yield* section(client.query(rows));
  }
}
