import pg from 'pg';
import type { DataSourceOptions, EntityManager } from 'typeorm';
import { MIGRATIONS } from '../../../migrations/index.js';
import type { Endpoints } from './endpoints.js';
import { ENTITIES } from './entities.js';
import { FailoverPool } from './pool.js';
import { Session, STALLED_TRANSACTION_MS } from './session.js';
import { query, type Sql } from './sql.js';

const CONNECT_MS = 5000;

export function dataSourceOptions(endpoints: Endpoints): DataSourceOptions {
  return {
    type: 'postgres',
    driver: { ...pg, Pool: FailoverPool },
    entities: ENTITIES,
    migrations: MIGRATIONS,
    applicationName: 'navhealth',
    connectTimeoutMS: endpoints.current.config.connectionTimeoutMillis ?? CONNECT_MS,
    installExtensions: false,
    // The pool has already dropped the idle connection that failed, and the next query opens another.
    poolErrorHandler: () => undefined,
    extra: { Client: Session, endpoints, keepAlive: true, keepAliveInitialDelayMillis: 10_000 },
  };
}

/** Lifts both the server's limit on a statement and ours, within a transaction. */
export async function withoutTimeLimit<T>(transaction: EntityManager, work: () => Promise<T>): Promise<T> {
  await query(transaction, 'SET LOCAL statement_timeout = 0');
  const client: Session = await transaction.queryRunner?.connect();
  client.patient = true;
  try {
    return await work();
  } finally {
    client.patient = false;
  }
}

/**
 * Ends those of navhealth's sessions whose link has died in the middle of a statement or of its answer. Such a session
 * is not idle, and takes no cancellation while it waits on its socket, so neither timeout makes it give up its locks.
 */
export async function endStalledSessions(sql: Sql): Promise<void> {
  await query(
    sql,
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
     WHERE datname = current_database() AND usename = session_user AND application_name = current_setting('application_name')
       AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite')
       AND query_start < now() - interval '${STALLED_TRANSACTION_MS} ms'`,
  );
}

export async function ping(sql: Sql): Promise<void> {
  await query(sql, 'SELECT 1');
}
