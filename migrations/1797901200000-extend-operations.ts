import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ExtendOperations1797901200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE token
        ADD expires_at timestamptz,
        ADD inherited_scopes text[] NOT NULL DEFAULT '{}'; -- split off from its scopes after it was made
      UPDATE token SET inherited_scopes = '{archive}' WHERE 'ingest' = ANY (scopes);

      ALTER TABLE alert ADD group_id bigint; -- the first alert of its outage, unless that is itself

      -- How each configured receiver is doing. The API has no other way to know of them.
      CREATE TABLE webhook (
        id serial PRIMARY KEY,
        target text NOT NULL UNIQUE, -- as in webhook_call
        name text NOT NULL,
        delivered_at timestamptz,
        failing_since timestamptz,
        cause text,
        test text -- 'asked' by the API, then 'running'
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE token DROP expires_at, DROP inherited_scopes;
      ALTER TABLE alert DROP group_id;
      DROP TABLE webhook;
    `);
  }
}
