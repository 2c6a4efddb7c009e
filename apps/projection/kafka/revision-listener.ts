import type { PoolClient } from 'pg';
import type { DataSource, QueryRunner } from 'typeorm';
import { REVISION_CHANNEL } from '#store';

/** Holds one connection of the pool, on which PostgreSQL tells of each commit of any instance. */
export class RevisionListener {
  private runner?: QueryRunner;

  constructor(
    private readonly database: DataSource,
    private readonly onRevision: () => void,
  ) {}

  /** Call it again and again: a second LISTEN changes nothing, but finds out a dead connection. */
  async listen(): Promise<void> {
    try {
      if (!this.runner) {
        this.runner = this.database.createQueryRunner();
        const connection: PoolClient = await this.runner.connect();
        connection.on('notification', this.onRevision);
      }
      await this.runner.query(`LISTEN ${REVISION_CHANNEL}`);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const { runner } = this;
    this.runner = undefined;
    await runner?.release();
  }
}
