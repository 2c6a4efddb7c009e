import type { ClientBase } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { withoutTimeLimit } from '../database/data-source.js';
import { query, type Sql } from '../database/sql.js';
import type { BackupContents } from './backup-file.js';

// What a database holds, as PostgreSQL's own catalogue lists it, so that no table can be forgotten.

const OURS = `relnamespace = current_schema()::regnamespace
  AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = own.oid AND deptype = 'e')`;

/** TypeORM's list of migrations is no data: a restore fills it by running them. */
export function readTables(sql: Sql): Promise<BackupContents['tables']> {
  return query(
    sql,
    `SELECT relname AS name, ARRAY(SELECT attname::text FROM pg_attribute
       WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns
     FROM pg_class own WHERE ${OURS} AND relkind IN ('r', 'p') AND NOT relispartition AND relname <> 'migrations'
     ORDER BY own.oid`,
  );
}

export function readPartitions(sql: Sql): Promise<BackupContents['partitions']> {
  return query(
    sql,
    `SELECT relname AS name, (SELECT relname FROM pg_class WHERE oid = inhparent) AS parent,
       pg_get_expr(relpartbound, own.oid) AS bound, coalesce(reloptions, '{}') AS options
     FROM pg_class own JOIN pg_inherits ON inhrelid = own.oid WHERE ${OURS} AND relkind = 'r' AND relispartition
     ORDER BY relname`,
  );
}

/** Those that have given out a number. */
export function readSequences(sql: Sql): Promise<BackupContents['sequences']> {
  return query(
    sql,
    `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
     WHERE schemaname = current_schema() AND last_value IS NOT NULL AND sequencename <> 'migrations_id_seq' ORDER BY 1`,
  );
}

export async function readMigrationNames(sql: Sql): Promise<string[]> {
  const [{ found }] = await query<{ found: boolean }>(sql, `SELECT to_regclass('migrations') IS NOT NULL AS found`);
  const rows = found ? await query<{ name: string }>(sql, 'SELECT name FROM migrations ORDER BY id') : [];
  return rows.map(({ name }) => name);
}

export function quoted(names: readonly string[]): string {
  return names.map((name) => `"${name.replaceAll('"', '""')}"`).join(', ');
}

/**
 * A transaction that may wait on a slow disk or pipe for as long as it takes. Its own application name keeps
 * `endStalledSessions` off it. `client` is its connection, for COPY.
 */
export function inLongTransaction<T>(
  database: DataSource,
  isolation: 'READ COMMITTED' | 'REPEATABLE READ',
  work: (sql: EntityManager, client: ClientBase) => Promise<T>,
): Promise<T> {
  return database.transaction(isolation, (sql) =>
    withoutTimeLimit(sql, async () => {
      await query(
        sql,
        `SET LOCAL application_name = 'navhealth backup'; SET LOCAL idle_in_transaction_session_timeout = 0;
         SET LOCAL tcp_user_timeout = 0`,
      );
      return work(sql, await sql.queryRunner?.connect());
    }),
  );
}
