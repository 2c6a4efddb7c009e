import { pipeline as pipe, type Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import copyStreams from 'pg-copy-streams';
import { type DataSource, type EntityManager, MigrationExecutor } from 'typeorm';
import { takeTurn } from '../database/locks.js';
import { query, type Sql } from '../database/sql.js';
import { type BackupContents, BackupReader } from './backup-file.js';
import { inLongTransaction, quoted, readMigrationNames, readTables } from './schema.js';

export interface OpenedBackup {
  readonly contents: BackupContents;
  readonly reader: BackupReader;
}

/** Throws if the input is no backup, before any database is touched. */
export async function openBackup(input: Readable): Promise<OpenedBackup> {
  // A failure reaches the reader, as that of the last stream.
  const reader = new BackupReader(pipe(input, createGunzip(), () => undefined));
  return { contents: await reader.contents(), reader };
}

/**
 * Builds the schema that the backup was made from and fills it, all or nothing. Later migrations are left to run on the
 * data, as in any upgrade. Returns the tables that were passed over, being none of navhealth's.
 */
export function restore(database: DataSource, { contents, reader }: OpenedBackup): Promise<string[]> {
  return inLongTransaction(database, 'READ COMMITTED', async (sql, client) => {
    await takeTurn(sql, 'migration');
    const own = await buildSchema(database, sql, contents);
    const addForeignKeys = await dropForeignKeys(sql, own);
    // Migrations seed some tables.
    await query(sql, `TRUNCATE ${quoted(own)}`);
    for (const { name, parent, bound, options } of contents.partitions.filter(({ parent }) => own.includes(parent))) {
      const storage = options.length > 0 ? `WITH (${options.join()})` : '';
      await query(
        sql,
        `CREATE TABLE IF NOT EXISTS ${quoted([name])} PARTITION OF ${quoted([parent])} ${bound} ${storage}`,
      );
    }
    for (const { name, columns } of contents.tables) {
      const table = own.includes(name)
        ? // eslint-disable-next-line no-restricted-syntax -- COPY streams, which `query` cannot.
          client.query(copyStreams.from(`COPY ${quoted([name])} (${quoted(columns)}) FROM STDIN`))
        : new Writable({ write: (_piece, _encoding, done) => done() });
      await pipeline(reader.section(), table);
    }
    await reader.end();
    for (const { name, value } of contents.sequences) {
      await query(sql, 'SELECT setval(to_regclass($1), $2)', [quoted([name]), value]);
    }
    await addForeignKeys();
    await query(sql, `ANALYZE ${quoted(own)}`);
    return contents.tables.map(({ name }) => name).filter((name) => !own.includes(name));
  });
}

/** Returns the tables to fill. */
async function buildSchema(database: DataSource, sql: EntityManager, contents: BackupContents): Promise<string[]> {
  const executor = new MigrationExecutor(database, sql.queryRunner);
  const known = database.migrations.map((migration) => migration.name ?? migration.constructor.name);
  const unknown = contents.migrations.find((name) => !known.includes(name));
  if (unknown) throw new Error(`The backup was made by a newer navhealth (${unknown}). Upgrade this installation.`);

  const applied = await readMigrationNames(sql);
  if (applied.length > 0 && (applied.some((name) => !contents.migrations.includes(name)) || (await isInUse(sql)))) {
    throw new Error('A backup is restored only into a new data folder or an empty database, and this one is neither.');
  }
  const others = applied.length > 0 ? [] : (await readTables(sql)).map(({ name }) => name);
  for (const migration of await executor.getPendingMigrations()) {
    if (contents.migrations.includes(migration.name)) await executor.executeMigration(migration);
  }
  const tables = (await readTables(sql)).map(({ name }) => name);
  return tables.filter((name) => !others.includes(name) && contents.tables.some((table) => table.name === name));
}

/** `navhealth migrate` alone leaves a database unused. */
async function isInUse(sql: Sql): Promise<boolean> {
  const [{ used }] = await query<{ used: boolean }>(
    sql,
    'SELECT revision > 0 OR heartbeat_at IS NOT NULL OR EXISTS (SELECT FROM token) AS used FROM head FOR UPDATE',
  );
  return used;
}

/** So that tables can be filled in any order. Returns what adds them again, and so checks them. */
async function dropForeignKeys(sql: Sql, tables: readonly string[]): Promise<() => Promise<void>> {
  const keys = await query<{ table: string; name: string; definition: string }>(
    sql,
    `SELECT conrelid::regclass::text AS table, quote_ident(conname) AS name, pg_get_constraintdef(oid) AS definition
     FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND conrelid = ANY ($1::regclass[])`,
    [tables.map((table) => quoted([table]))],
  );
  for (const { table, name } of keys) await query(sql, `ALTER TABLE ${table} DROP CONSTRAINT ${name}`);
  return async () => {
    for (const { table, name, definition } of keys) {
      await query(sql, `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${definition}`);
    }
  };
}
