import pg from 'pg';
import type { Endpoint, Endpoints, ServerRole } from './endpoints.js';

// Each limit is longer than the one before, so that a stalled instance loses the projection's lock before those who
// wait for it give up, and the server's own cancellation comes before the client's.
export const STALLED_TRANSACTION_MS = 20_000;
const STATEMENT_MS = 25_000;
const UNANSWERED_MS = 30_000;

const SETTINGS = Object.entries({
  statement_timeout: STATEMENT_MS,
  idle_in_transaction_session_timeout: STALLED_TRANSACTION_MS,
  // The planner overestimates our `unnest` joins, and would spend longer compiling them than running them.
  jit: 'off',
  // PostgreSQL's own defaults, which a server may have changed. pg reads any other style of date as null.
  DateStyle: 'ISO',
  extra_float_digits: 1,
}).map(([name, value]) => `${name} = '${value}'`);

// As start-up options, the settings would be replaced whole by an `options` parameter of the URL, and refused by PgBouncer.
const SET_UP_SESSION = [
  ...SETTINGS,
  `tcp_user_timeout = ${STALLED_TRANSACTION_MS}`,
  "tcp_keepalives_idle = '10s'",
  "default_transaction_isolation = 'read committed'",
]
  .map((setting) => `SET ${setting};`)
  .join('');
const SET_UP_TRANSACTION = SETTINGS.map((setting) => `SET LOCAL ${setting};`).join('');

const DESCRIBE_SERVER = `SELECT pg_backend_pid() AS pid, pg_is_in_recovery() AS standby,
  current_setting('transaction_read_only')::boolean AS "readOnly"`;

export interface SessionConfig extends pg.ClientConfig {
  readonly endpoints: Endpoints;
}

type Query = (...parameters: unknown[]) => unknown;

/** A connection to the current endpoint, with our settings and time limits. */
export class Session extends pg.Client {
  /** Lifts our own limit on the wait for an answer. */
  patient = false;
  /**
   * A pooler such as PgBouncer stands in between, and may give each transaction another of the server's sessions.
   * Whatever outlasts a transaction, a setting or a LISTEN, would be lost to us and left to its other clients.
   */
  pooled = false;
  /** pg then sends each statement at once. It may be changed while none is under way. */
  declare pipeline: boolean;
  /** The process that the other end claimed to be. */
  declare readonly processID: number;
  private readonly endpoints: Endpoints;
  private readonly endpoint: Endpoint;

  constructor({ endpoints, ...config }: SessionConfig) {
    super({ ...config, ...endpoints.current.config });
    this.endpoints = endpoints;
    this.endpoint = endpoints.current;
    // The pool takes its listener off a turn before TypeORM puts one on, and an error in between would end the process.
    this.on('error', () => undefined);
    const send = this.watched(this.query.bind(this) as Query);
    const query: Query = (...parameters) =>
      this.pooled && this.getTransactionStatus() === 'I' && typeof parameters[0] === 'string'
        ? this.sendWithSettings(send, parameters)
        : send(...parameters);
    this.query = query as pg.Client['query'];
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<pg.Client> | void {
    const opening = this.open().catch((error: unknown) => {
      this.endpoints.noteFailure(this.endpoint, error);
      this.connection.stream.destroy();
      throw error;
    });
    if (!callback) return opening;
    opening.then(() => (callback as () => void)(), callback);
  }

  private async open(): Promise<pg.Client> {
    await super.connect();
    const { rows } = await this.query<{ pid: number; standby: boolean; readOnly: boolean }>(DESCRIBE_SERVER);
    const [{ pid, standby, readOnly }] = rows;
    const roles: ServerRole[] = [standby ? 'standby' : 'primary', readOnly ? 'read-only' : 'read-write'];
    if (this.endpoint.role && !roles.includes(this.endpoint.role)) {
      // PostgreSQL's "cannot connect now", as it may be promoted at any moment.
      throw Object.assign(new Error(`the server is not ${this.endpoint.role}`), { code: '57P03' });
    }
    // A pooler makes up the process id that it gives its client.
    this.pooled = pid !== this.processID;
    if (!this.pooled) await this.query(SET_UP_SESSION);
    return this;
  }

  /**
   * pg's `query_timeout` fails the query but leaves the dead connection in the pool, where it swallows the next ones.
   * Destroying the socket fails the query and evicts the connection.
   */
  private watched(send: Query): Query {
    const error = (): Error => Object.assign(new Error('The database did not answer in time'), { code: 'ETIMEDOUT' });
    let unanswered = 0;
    let timer: NodeJS.Timeout | undefined;
    return (...parameters) => {
      const result = send(...parameters);
      if (this.patient || !(result instanceof Promise)) return result;
      unanswered++;
      timer ??= setTimeout(() => this.connection.stream.destroy(error()), UNANSWERED_MS);
      return result.finally(() => {
        // In a pipeline, the next statement begins only now.
        if (--unanswered > 0) return void timer?.refresh();
        clearTimeout(timer);
        timer = undefined;
      });
    };
  }

  /** Gives the settings to a transaction that begins, and a transaction to a statement that has none. */
  private async sendWithSettings(send: Query, parameters: unknown[]): Promise<unknown> {
    const statement = String(parameters[0]);
    if (/^\s*(START TRANSACTION|BEGIN)\b/i.test(statement)) {
      const result = await send(...parameters);
      const level = /ISOLATION/i.test(statement) ? '' : 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED;';
      await send(level + SET_UP_TRANSACTION);
      return result;
    }
    await send(`BEGIN ISOLATION LEVEL READ COMMITTED; ${SET_UP_TRANSACTION}`);
    try {
      const result = await send(...parameters);
      await send('COMMIT');
      return result;
    } catch (error) {
      await Promise.allSettled([send('ROLLBACK')]);
      throw error;
    }
  }
}
