import type { MigrationInterface, QueryRunner } from 'typeorm';

// No row is rewritten here. The projection packs the old ones in the background, and reads both forms meanwhile.

const TABLES = `
-- A row of these three tables is one block if \`blocks\` is null. Otherwise it is a whole hour, compressed, and has a bit
-- for each of its blocks. The other columns then sum up the hour.
ALTER TABLE frame_block ADD blocks integer;
ALTER TABLE signal_block ADD blocks integer, ADD folded bytea, ALTER spans DROP NOT NULL;
ALTER TABLE signal_block ALTER folded SET STORAGE MAIN;

-- The almanac pages that a signal carried, and that we still believe.
CREATE TABLE almanac_block (
  known_from timestamptz NOT NULL, -- the earliest
  subjects bigint NOT NULL, -- as in claim, of all its pages
  starts integer NOT NULL,
  blocks integer,
  prn smallint NOT NULL,
  signal text NOT NULL,
  pages bytea NOT NULL,
  PRIMARY KEY (prn, signal, starts)
) WITH (toast_tuple_target = 8160);
ALTER TABLE almanac_block ALTER pages SET STORAGE MAIN;

-- Changes to station_tally that a commit has put off. The arrays have an item for each row of that table.
CREATE TABLE tally_backlog (
  written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  station integer[] NOT NULL,
  hour integer[] NOT NULL,
  signal text[] NOT NULL,
  accepted integer[] NOT NULL,
  outvoted integer[] NOT NULL,
  failed integer[] NOT NULL,
  failed_locally integer[] NOT NULL,
  wrong_prn integer[] NOT NULL,
  wrong_time integer[] NOT NULL
);

ALTER TABLE head ADD packed_before integer NOT NULL DEFAULT 0;

ALTER TABLE revision
  ADD growth bytea, -- what the three arrays held, packed
  ALTER grown DROP NOT NULL,
  ALTER old_ends DROP NOT NULL,
  ALTER old_station_counts DROP NOT NULL;
`;

export class PackHours1797911000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(TABLES);
  }

  /** Older code cannot read the new forms. */
  down(): Promise<void> {
    return Promise.reject(new Error('This migration cannot be undone. Restore a backup instead.'));
  }
}
