import type { MigrationInterface, QueryRunner } from 'typeorm';

// No row is rewritten: what is stored stays where it is, and is read beside the new forms.

const TABLES = `
-- The almanac pages that one block of a signal carried, and that we still believe. The arrays have an item for each.
CREATE TABLE almanac_block (
  starts integer NOT NULL,
  prn smallint NOT NULL,
  signal text NOT NULL,
  all_subjects bigint NOT NULL,
  seconds smallint[] NOT NULL, -- into the block
  subjects bigint[] NOT NULL, -- as in claim
  known_from timestamptz[] NOT NULL,
  frames bytea NOT NULL, -- one after another, each padded to whole bytes
  PRIMARY KEY (prn, signal, starts)
);

ALTER TABLE revision
  ADD growth bytea, -- what the three arrays held, packed
  ALTER grown DROP NOT NULL,
  ALTER old_ends DROP NOT NULL,
  ALTER old_station_counts DROP NOT NULL;
`;

export class PackPagesAndGrowth1797911000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES);
  }

  /** Older code cannot read the new forms. */
  down(): Promise<void> {
    return Promise.reject(new Error('This migration cannot be undone. Restore a backup instead.'));
  }
}
