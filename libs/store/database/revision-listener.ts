import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource } from 'typeorm';
import { Session } from './session.js';

/** PostgreSQL notifies this channel of every commit that changes an answer. */
export const REVISION_CHANNEL = 'navhealth_revision';

const RECONNECT_MS = 1_000;
const POLL_MS = 100;

/** Hears of each commit, on a connection of its own that it reopens. It may miss some, so its user must also poll. */
export class RevisionListener {
  private client: Session | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: DataSource,
    private readonly onRevision: () => void,
  ) {}

  start(): void {
    const { extra } = this.database.options;
    const client = new Session({ ...extra, application_name: 'navhealth listener', connectionTimeoutMillis: 5_000 });
    this.client = client;
    const reopen = (): void => {
      if (this.client !== client) return;
      this.stop();
      this.retry = setTimeout(() => this.start(), RECONNECT_MS);
    };
    client.on('notification', this.onRevision).on('error', reopen);
    client
      .connect()
      .then(() => (client.pooled ? this.poll(client) : this.listen(client)))
      .catch(reopen);
  }

  stop(): void {
    clearTimeout(this.retry);
    // It is not waited for: a connection that has stalled would never say goodbye.
    this.client?.end().catch(() => undefined);
    this.client = undefined;
  }

  private async listen(client: Session): Promise<void> {
    await client.query(`LISTEN ${REVISION_CHANNEL}`);
    this.onRevision();
  }

  /** A pooler passes no notification on. */
  private async poll(client: Session): Promise<void> {
    for (let known: string | undefined; this.client === client; await sleep(POLL_MS)) {
      const [{ revision }] = (await client.query<{ revision: string }>('SELECT revision FROM head')).rows;
      if (revision !== known) this.onRevision();
      known = revision;
    }
  }
}
