import type { MigrationInterface, QueryRunner } from 'typeorm';

const LOG = `
-- A station's pseudoranges in one slot of 6 s.
CREATE TABLE range_epoch (
  station integer NOT NULL,
  slot integer NOT NULL,
  packed bytea NOT NULL,
  PRIMARY KEY (station, slot)
);

-- The three-minute blocks that have epochs. Retention goes by when one was last added to, and leaves it sealed.
CREATE TABLE range_block (
  starts integer PRIMARY KEY,
  written_at timestamptz NOT NULL,
  sealed boolean NOT NULL DEFAULT false
);
CREATE INDEX range_block_unsealed ON range_block (written_at) WHERE NOT sealed;

CREATE TABLE ionosphere_model (
  source text NOT NULL,
  time integer NOT NULL,
  terms double precision[] NOT NULL, -- alpha, then beta
  written_at timestamptz NOT NULL,
  PRIMARY KEY (source, time, terms)
);
CREATE INDEX ionosphere_model_by_time ON ionosphere_model (time);

CREATE TABLE precise_epoch (
  time integer NOT NULL,
  digest text NOT NULL,
  body json NOT NULL,
  PRIMARY KEY (time, digest)
);

CREATE TABLE satellite_antenna (
  digest text PRIMARY KEY,
  body json NOT NULL,
  recorded_at timestamptz NOT NULL
);
CREATE INDEX satellite_antenna_by_stamp ON satellite_antenna (recorded_at);
`;

const DERIVED = `
-- The LNAV data sets, as frames and records each tell of them.
CREATE TABLE broadcast_set (
  prn smallint NOT NULL,
  starts integer NOT NULL,
  origin text NOT NULL,
  body text NOT NULL,
  known_from timestamptz NOT NULL,
  known_to timestamptz
);
CREATE INDEX broadcast_set_by_time ON broadcast_set (prn, starts);

-- What one station's epochs of one block say.
CREATE TABLE range_fold (
  starts integer NOT NULL,
  station integer NOT NULL,
  body json NOT NULL,
  problems json,
  prns smallint[] NOT NULL, -- that have a residual
  accused smallint[] NOT NULL,
  lacks_model boolean NOT NULL, -- no ionosphere model was known by its start
  PRIMARY KEY (starts, station)
) WITH (fillfactor = 70, toast_tuple_target = 8160);
CREATE INDEX range_fold_troubled ON range_fold (starts) WHERE problems IS NOT NULL;
CREATE INDEX range_fold_lacking_model ON range_fold (starts) WHERE lacks_model;

-- Time that no row covers is not_monitored.
CREATE TABLE range_interval (
  prn smallint NOT NULL,
  starts integer NOT NULL,
  ends integer NOT NULL,
  state text NOT NULL,
  range_fault boolean NOT NULL,
  PRIMARY KEY (prn, starts)
);

-- What a vote on a block overwrote. It cannot be derived again.
CREATE TABLE range_superseded (
  starts integer NOT NULL,
  id bigserial,
  known_to timestamptz NOT NULL,
  runs json NOT NULL,
  PRIMARY KEY (starts, id)
);

-- The suspect and faulted intervals, cut at each block, with who accused the satellite and by how much.
CREATE TABLE range_accusation (
  prn smallint NOT NULL,
  starts integer NOT NULL,
  body json NOT NULL,
  PRIMARY KEY (prn, starts)
);

-- The blocks in which some station misses a satellite that none measures, with the times at which two sites do.
CREATE TABLE range_silence (
  starts integer NOT NULL,
  prn smallint NOT NULL,
  since integer NOT NULL, -- when it was last measured
  silences json NOT NULL,
  PRIMARY KEY (starts, prn)
);

-- Frames and pseudoranges may each witness the same dropout.
ALTER TABLE untrackable ADD by_ranges boolean NOT NULL DEFAULT false,
  DROP CONSTRAINT untrackable_pkey, ADD PRIMARY KEY (since, prn, signal, by_ranges);

-- The folds that an operator's decision or late evidence has outdated, by the name of their station.
CREATE TABLE range_backlog (
  starts integer NOT NULL,
  name text NOT NULL,
  PRIMARY KEY (starts, name)
);

-- Changes with every write to broadcast_set or range_fold, so that an instance knows when its copies are stale.
CREATE TABLE range_head (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  version uuid NOT NULL
) WITH (fillfactor = 10);
`;

export class CreateRanging1797909000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(LOG + DERIVED);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`DROP TABLE range_epoch, range_block, ionosphere_model, precise_epoch, satellite_antenna,
      broadcast_set, range_fold, range_interval, range_superseded, range_accusation, range_silence, range_backlog, range_head;
      DELETE FROM untrackable WHERE by_ranges;
      ALTER TABLE untrackable DROP by_ranges, ADD PRIMARY KEY (since, prn, signal)`);
  }
}
