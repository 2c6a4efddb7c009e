import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateAlerts1797728400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE alert (
        id bigserial PRIMARY KEY,
        key text NOT NULL, -- what it is about
        trouble json NOT NULL,
        raised_at timestamptz NOT NULL,
        announced text, -- the status that webhooks were last told
        resolved_at timestamptz,
        resolution text,
        acknowledgement json
      );
      CREATE UNIQUE INDEX ON alert (key) WHERE resolved_at IS NULL;

      CREATE TABLE alert_silence (
        id bigserial PRIMARY KEY,
        prn smallint NOT NULL,
        starts_at timestamptz NOT NULL,
        ends_at timestamptz NOT NULL,
        note text NOT NULL,
        author text NOT NULL
      );
      CREATE INDEX ON alert_silence (ends_at);

      -- The calls that are still to be made.
      CREATE TABLE webhook_call (
        id bigserial PRIMARY KEY,
        target text NOT NULL, -- a digest, as the URL may be a secret
        key text NOT NULL, -- of the alert
        event json NOT NULL,
        attempts integer NOT NULL DEFAULT 0,
        created_at timestamptz NOT NULL,
        due_at timestamptz NOT NULL
      );
      CREATE INDEX ON webhook_call (target, key, id);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE alert, alert_silence, webhook_call');
  }
}
