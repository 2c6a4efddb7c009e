import type { TlsOptions } from 'node:tls';
import pg from 'pg';
import type { DataSourceOptions, EntityManager } from 'typeorm';
import { MIGRATIONS } from '../../../migrations/index.js';
import { ENTITIES } from './entities.js';
import { query, type Sql } from './sql.js';

// Each limit is longer than the one before, so that a stalled instance loses the projection's lock before those who
// wait for it give up, and the server's own cancellation comes before the client's.
const STALLED_TRANSACTION_MS = 20_000;
const STATEMENT_MS = 25_000;
const UNANSWERED_MS = 30_000;

const SET_UP_SESSION = Object.entries({
  statement_timeout: STATEMENT_MS,
  idle_in_transaction_session_timeout: STALLED_TRANSACTION_MS,
  tcp_user_timeout: STALLED_TRANSACTION_MS,
  tcp_keepalives_idle: '10s',
  // The planner overestimates our `unnest` joins, and would spend longer compiling them than running them.
  jit: 'off',
  // PostgreSQL's own defaults, which a server may have changed. pg reads any other style of date as null.
  DateStyle: 'ISO',
  extra_float_digits: 1,
  default_transaction_isolation: 'read committed',
})
  .map(([name, value]) => `SET ${name} = '${value}';`)
  .join('');

/**
 * pg's `query_timeout` fails the query but leaves the dead connection in the pool, where it swallows the next ones.
 * Destroying the socket fails the query and evicts the connection.
 */
class WatchedClient extends pg.Client {
  patient = false;

  constructor(config?: pg.ClientConfig) {
    super(config);
    // The pool takes its listener off a turn before TypeORM puts one on, and an error in between would end the process.
    this.on('error', () => undefined);
    const query = this.query.bind(this) as (...parameters: unknown[]) => unknown;
    const watched = (...parameters: unknown[]): unknown => {
      const result = query(...parameters);
      if (this.patient || !(result instanceof Promise)) return result;
      const error = (): Error => Object.assign(new Error('The database did not answer in time'), { code: 'ETIMEDOUT' });
      const timer = setTimeout(() => this.connection.stream.destroy(error()), UNANSWERED_MS);
      return result.finally(() => clearTimeout(timer));
    };
    this.query = watched as pg.Client['query'];
  }
}

export interface DatabaseAddress {
  readonly url: string;
  readonly ssl?: boolean | TlsOptions;
}

export function dataSourceOptions({ url, ssl }: DatabaseAddress): DataSourceOptions {
  return {
    type: 'postgres',
    driver: pg,
    url,
    ssl,
    entities: ENTITIES,
    migrations: MIGRATIONS,
    applicationName: 'navhealth',
    connectTimeoutMS: 5000,
    installExtensions: false,
    // The pool has already dropped the idle connection that failed, and the next query opens another.
    poolErrorHandler: () => undefined,
    extra: {
      Client: WatchedClient,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      // As start-up options, the settings would be replaced whole by an `options` parameter of the URL.
      onConnect: (client: pg.Client) => client.query(SET_UP_SESSION),
    },
  };
}

/** Lifts both the server's limit on a statement and ours, within a transaction. */
export async function withoutTimeLimit<T>(transaction: EntityManager, work: () => Promise<T>): Promise<T> {
  await query(transaction, 'SET LOCAL statement_timeout = 0');
  const client: WatchedClient = await transaction.queryRunner?.connect();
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
