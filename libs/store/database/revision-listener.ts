import pg from 'pg';
import type { DataSource } from 'typeorm';

/** PostgreSQL notifies this channel of every commit that changes an answer. */
export const REVISION_CHANNEL = 'navhealth_revision';

const RECONNECT_MS = 1_000;

/** Hears of each commit, on a connection of its own that it reopens. It may miss some, so its user must also poll. */
export class RevisionListener {
  private client: pg.Client | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: DataSource,
    private readonly onRevision: () => void,
  ) {}

  start(): void {
    const { url, ssl } = this.database.options as { url: string; ssl?: pg.ClientConfig['ssl'] };
    const client = new pg.Client({
      ...{ connectionString: url, ssl, application_name: 'navhealth listener' },
      ...{ connectionTimeoutMillis: 5_000, keepAlive: true, keepAliveInitialDelayMillis: 10_000 },
    });
    this.client = client;
    const reopen = (): void => {
      if (this.client !== client) return;
      this.stop();
      this.retry = setTimeout(() => this.start(), RECONNECT_MS);
    };
    client.on('notification', this.onRevision).on('error', reopen);
    client
      .connect()
      .then(() => client.query(`LISTEN ${REVISION_CHANNEL}`))
      .then(this.onRevision, reopen);
  }

  stop(): void {
    clearTimeout(this.retry);
    // It is not waited for: a connection that has stalled would never say goodbye.
    this.client?.end().catch(() => undefined);
    this.client = undefined;
  }
}
