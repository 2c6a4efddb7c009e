import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ExtendOperations1797901200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE token
        ADD expires_at timestamptz,
        ADD inherited_scopes text[] NOT NULL DEFAULT '{}'; -- split off from its scopes after it was made
      UPDATE token SET inherited_scopes = '{archive}' WHERE 'ingest' = ANY (scopes);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE token DROP expires_at, DROP inherited_scopes');
  }
}
