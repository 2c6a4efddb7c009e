import type { MigrationInterface, QueryRunner } from 'typeorm';

// `integer` times are seconds of GPS time, and `starts` and `ends` bound a half-open period. `timestamptz` times are the
// wall clock. A row with `known_from` and `known_to` was what we believed between those times.

/** What we were told: the source of truth. It only grows, except that retention drops old frames. */
const LOG = `
CREATE TABLE station (
  id integer PRIMARY KEY, -- its bit in a set of stations
  name text NOT NULL UNIQUE,
  first_heard_at timestamptz NOT NULL,
  last_heard_at timestamptz NOT NULL,
  last_live_at timestamptz,
  last_frame integer,
  latency real -- seconds from the end of its newest live frame until we received it
) WITH (fillfactor = 50);

CREATE TABLE station_position (
  station integer NOT NULL,
  time integer NOT NULL,
  position double precision[] NOT NULL, -- ECEF metres
  PRIMARY KEY (station, time, position)
);

CREATE TABLE frame_block (
  prn smallint NOT NULL,
  signal text NOT NULL,
  starts integer NOT NULL,
  frames bytea NOT NULL,
  PRIMARY KEY (prn, signal, starts)
) PARTITION BY RANGE (starts);
ALTER TABLE frame_block ALTER frames SET STORAGE MAIN;
CREATE INDEX ON frame_block (starts);

CREATE TABLE record (
  prn smallint NOT NULL,
  time integer NOT NULL,
  digest text NOT NULL,
  fit_end integer NOT NULL,
  body json NOT NULL,
  heard_at timestamptz, -- when a live stream last repeated it
  orbit_of smallint, -- derived: set if the record is misfiled
  PRIMARY KEY (prn, time, digest)
);

CREATE TABLE almanac_file (digest text PRIMARY KEY, body json NOT NULL, recorded_at timestamptz NOT NULL);
CREATE INDEX ON almanac_file (recorded_at);
CREATE TABLE notice (digest text PRIMARY KEY, body json NOT NULL, recorded_at timestamptz NOT NULL);
CREATE INDEX ON notice (recorded_at);
`;

/** What follows from the log. `rebuild` recreates it. */
const DERIVED = `
CREATE TABLE signal_block (
  prn smallint NOT NULL,
  signal text NOT NULL,
  starts integer NOT NULL,
  first_slot integer,
  spans text NOT NULL,
  silences text,
  state text, -- the fold's snapshot at the end of the block
  PRIMARY KEY (prn, signal, starts)
) WITH (fillfactor = 80, toast_tuple_target = 8160);
CREATE INDEX ON signal_block (starts);
CREATE INDEX signal_block_silences ON signal_block (starts) WHERE silences IS NOT NULL;

CREATE TABLE activity (
  signal text NOT NULL,
  starts integer NOT NULL,
  stations text NOT NULL, -- a set in hex for each slot
  PRIMARY KEY (starts, signal)
);

CREATE TABLE station_tally (
  station integer NOT NULL,
  hour integer NOT NULL,
  signal text NOT NULL,
  accepted integer NOT NULL,
  outvoted integer NOT NULL,
  failed integer NOT NULL,
  failed_locally integer NOT NULL,
  wrong_prn integer NOT NULL,
  wrong_time integer NOT NULL,
  PRIMARY KEY (station, hour, signal)
) WITH (fillfactor = 70);

CREATE TABLE claim (
  id bigserial PRIMARY KEY,
  kind text NOT NULL,
  transmitter smallint NOT NULL,
  source text NOT NULL,
  time integer NOT NULL,
  subjects bigint NOT NULL, -- bit n - 1 is set if it speaks of PRN n
  body text NOT NULL,
  known_from timestamptz NOT NULL,
  known_to timestamptz
);
CREATE INDEX ON claim (kind, transmitter, source, time);

CREATE TABLE configuration (
  id bigserial PRIMARY KEY,
  prn smallint NOT NULL,
  starts integer NOT NULL,
  ends integer NOT NULL,
  code smallint NOT NULL,
  known_from timestamptz NOT NULL,
  known_to timestamptz
);
CREATE INDEX ON configuration (prn, known_to, ends);

CREATE TABLE untrackable (
  prn smallint NOT NULL,
  signal text NOT NULL,
  since integer NOT NULL,
  body text NOT NULL,
  PRIMARY KEY (since, prn, signal)
);

CREATE TABLE watch_backlog (id bigserial PRIMARY KEY, starts integer NOT NULL, ends integer NOT NULL);

CREATE TABLE health_interval (
  id bigserial PRIMARY KEY,
  prn smallint NOT NULL,
  subject text NOT NULL,
  starts integer NOT NULL,
  ends integer NOT NULL,
  status text NOT NULL,
  basis text NOT NULL,
  reasons json NOT NULL,
  decided_by json NOT NULL,
  sources json,
  stations integer[] NOT NULL, -- in the order in which we learnt of them
  joined integer[] NOT NULL, -- the block in which each first backed the verdict
  known_from timestamptz NOT NULL,
  changed_at timestamptz NOT NULL,
  UNIQUE (prn, subject, starts)
) WITH (fillfactor = 70);
CREATE INDEX health_interval_healthy ON health_interval (prn, subject, starts) WHERE status = 'healthy';
`;

/** What we said, and when. No rebuild can recreate it. */
const TESTIMONY = `
CREATE TABLE superseded_interval (LIKE health_interval, known_to timestamptz NOT NULL);
CREATE INDEX ON superseded_interval (prn, subject, known_to);

-- One row for each commit that changed an answer. An interval that merely grows is updated in place, and how it stood
-- before is noted here.
CREATE TABLE revision (
  recorded_at timestamptz PRIMARY KEY,
  latest integer,
  cursor bigint NOT NULL,
  grown bigint[] NOT NULL,
  old_ends integer[] NOT NULL,
  old_station_counts integer[] NOT NULL
);

CREATE TABLE transition (
  cursor bigint PRIMARY KEY,
  prn smallint NOT NULL,
  subject text NOT NULL,
  at integer NOT NULL,
  kind text NOT NULL,
  previous text NOT NULL,
  status text NOT NULL,
  basis text NOT NULL,
  reasons json NOT NULL,
  stations json NOT NULL,
  confirmed boolean NOT NULL,
  replaces bigint,
  recorded_at timestamptz NOT NULL
);
CREATE INDEX ON transition (prn, subject, at, cursor);
`;

const CONTROL = `
-- Every projection transaction begins by locking this one row.
CREATE TABLE head (
  id boolean PRIMARY KEY CHECK (id),
  revision bigint NOT NULL,
  recorded_at timestamptz,
  cursor bigint NOT NULL,
  latest integer,
  published_until integer,
  heartbeat_at timestamptz,
  profile text NOT NULL,
  pruned_before integer NOT NULL
);
INSERT INTO head (id, revision, cursor, profile, pruned_before) VALUES (true, 0, 0, 'is-gps', 0);

CREATE TABLE feed_position (reader text PRIMARY KEY, cursor bigint NOT NULL);

CREATE TABLE token (
  id serial PRIMARY KEY,
  name text NOT NULL,
  hash text NOT NULL UNIQUE,
  scopes text[] NOT NULL,
  stations text[] NOT NULL,
  created_at timestamptz NOT NULL,
  revoked_at timestamptz
);
`;

export class CreateStore1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(LOG + DERIVED + TESTIMONY + CONTROL);
  }

  async down(runner: QueryRunner): Promise<void> {
    const tables = [...(LOG + DERIVED + TESTIMONY + CONTROL).matchAll(/CREATE TABLE (\w+)/g)].map(([, name]) => name);
    await runner.query(`DROP TABLE ${tables.join(', ')}`);
  }
}
