import type { TlsOptions } from 'node:tls';
import pg from 'pg';
import type { DataSourceOptions } from 'typeorm';
import { MIGRATIONS } from '../../migrations/index.js';
import { ENTITIES } from './entities.js';

// Each limit is longer than the one before, so that a stalled instance loses the projection's lock before those who
// wait for it give up, and the server's own cancellation comes before the client's.
const STALLED_TRANSACTION_MS = 20_000;
const STATEMENT_MS = 25_000;
const UNANSWERED_MS = 30_000;

/**
 * pg's `query_timeout` fails the query but leaves the dead connection in the pool, where it swallows the next ones.
 * Destroying the socket fails the query and evicts the connection.
 */
class WatchedClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    const query = this.query.bind(this) as (...parameters: unknown[]) => unknown;
    const watched = (...parameters: unknown[]): unknown => {
      const result = query(...parameters);
      if (!(result instanceof Promise)) return result;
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
      statement_timeout: STATEMENT_MS,
      idle_in_transaction_session_timeout: STALLED_TRANSACTION_MS,
      // The planner overestimates our `unnest` joins, and would spend longer compiling them than running them.
      options: `-c jit=off -c tcp_user_timeout=${STALLED_TRANSACTION_MS}`,
    },
  };
}
