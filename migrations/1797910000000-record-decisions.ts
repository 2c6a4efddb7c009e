import type { MigrationInterface, QueryRunner } from 'typeorm';

// Times are as in the first migration.

const LOG = `
-- What operators have done to stations and their evidence. Only \`applied_at\` is ever changed, by the projection.
CREATE TABLE decision (
  id bigserial PRIMARY KEY,
  station text NOT NULL,
  terms json NOT NULL,
  note text NOT NULL,
  author text NOT NULL,
  recorded_at timestamptz NOT NULL,
  applied_at timestamptz
);
CREATE INDEX decision_pending ON decision (id) WHERE applied_at IS NULL;

-- What came other than from a live stream.
CREATE TABLE import (
  id bigserial PRIMARY KEY,
  source text NOT NULL,
  sender text, -- the name of the token
  first_at timestamptz,
  last_at timestamptz,
  starts integer,
  ends integer,
  kinds text[] NOT NULL
);
CREATE INDEX ON import (source, last_at);

-- Who sent each notice and almanac file, and the time that it bears.
CREATE TABLE document_source (digest text NOT NULL, source text NOT NULL, time integer, PRIMARY KEY (digest, source));
CREATE INDEX ON document_source (source);

CREATE INDEX record_source ON record ((body->>'station'), time);
`;

/** Version 0.1.0 kept no list, but its evidence shows much of one. */
const EARLIER_IMPORTS = `
INSERT INTO document_source
SELECT digest, 'earlier-imports', coalesce(body->>'issued', body->>'start', body->>'stop')::integer FROM notice
UNION SELECT digest, 'earlier-imports', (body->>'time')::integer FROM almanac_file;

INSERT INTO import (source, first_at, last_at, starts, ends, kinds)
SELECT source, min(first_at), max(last_at), min(starts), max(ends), array_agg(DISTINCT kind) FROM (
  SELECT name AS source, first_heard_at AS first_at, last_heard_at AS last_at, 'frame' AS kind,
    (SELECT min(hour) FROM station_tally WHERE station = id) AS starts, last_frame + 1 AS ends
  FROM station WHERE last_live_at IS NULL AND last_frame IS NOT NULL
  UNION ALL SELECT body->>'station', NULL, NULL, 'record', time, time + 1 FROM record WHERE heard_at IS NULL
  UNION ALL SELECT source, recorded_at, recorded_at, 'notice', time, time + 1 FROM notice JOIN document_source USING (digest)
  UNION ALL SELECT source, recorded_at, recorded_at, 'almanac', time, time + 1 FROM almanac_file JOIN document_source USING (digest)
) evidence GROUP BY source ORDER BY min(first_at) NULLS FIRST, source;
`;

const DERIVED = `
-- The evidence that counts for nothing, by the decisions that have been applied.
CREATE TABLE exclusion (name text NOT NULL, starts integer NOT NULL, ends integer NOT NULL);

-- While all the sources of a notice or an almanac file were excluded.
CREATE TABLE document_absence (digest text NOT NULL, known_from timestamptz NOT NULL, known_to timestamptz);
CREATE INDEX ON document_absence (digest);
`;

export class RecordDecisions1797910000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(LOG + EARLIER_IMPORTS + DERIVED);
  }

  /** Without its decisions, the history would no longer follow from the log. */
  down(): Promise<void> {
    return Promise.reject(new Error('This migration cannot be undone. Restore a backup instead.'));
  }
}
