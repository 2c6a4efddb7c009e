import type { MigrationInterface, QueryRunner } from 'typeorm';

// Times are as in the first migration. Nothing is judged here: the projection sees that `rules_version` is not its own,
// and judges the history again in the background.

const HEAD = `
ALTER TABLE head
  ADD rules_version integer NOT NULL DEFAULT 1,
  ADD hold_seconds integer NOT NULL DEFAULT 120,
  ADD min_sites integer NOT NULL DEFAULT 1,
  ADD older_rules_before integer NOT NULL DEFAULT 0,
  ADD rejudge_seconds double precision NOT NULL DEFAULT 0,
  ADD rejudge_hour integer NOT NULL DEFAULT 0,
  ADD rejudge_parts integer NOT NULL DEFAULT 0,
  ADD site_stamp uuid NOT NULL DEFAULT gen_random_uuid(),
  ADD change_cursor bigint NOT NULL DEFAULT 0,
  ADD blocked_at timestamptz;
-- An empty database has been judged by no rules.
UPDATE head SET rules_version = 2
WHERE NOT EXISTS (SELECT FROM station) AND NOT EXISTS (SELECT FROM record) AND NOT EXISTS (SELECT FROM almanac_file);
`;

const GPS_NOW = 'extract(epoch FROM now())::integer - 315964800 + 18';

const LOG = `
-- When a record last reached us, or the end of its fit if that is earlier. All that are stored have reached us by now.
ALTER TABLE record ADD delivered_at integer;
UPDATE record SET delivered_at = least(fit_end + 300,
  coalesce(extract(epoch FROM heard_at)::integer - 315964800 + 18, ${GPS_NOW}));
ALTER TABLE record ALTER delivered_at SET NOT NULL;
CREATE INDEX record_long_fit ON record (prn, time) WHERE fit_end - time > 15300;

-- Files with one digest are one source.
CREATE TABLE file_content (digest text NOT NULL, source text NOT NULL, PRIMARY KEY (digest, source));
CREATE INDEX ON file_content (source);

-- An operator's word that a satellite is not to be used. It is never edited, only lifted.
CREATE TABLE set_aside (
  id bigserial PRIMARY KEY,
  prn smallint NOT NULL,
  starts integer NOT NULL,
  ends integer NOT NULL,
  note text NOT NULL,
  author text NOT NULL,
  recorded_at timestamptz NOT NULL,
  lifted_at timestamptz,
  lifted_by text
);
CREATE INDEX ON set_aside (ends);
`;

const DERIVED = `
ALTER TABLE signal_block RENAME silences TO dropouts;
ALTER INDEX signal_block_silences RENAME TO signal_block_dropouts;
ALTER TABLE signal_block
  ADD last_slot integer, -- the last that was judged
  ADD healthy_until integer,
  ADD irregular boolean NOT NULL DEFAULT false; -- its screening depends on other satellites' frames
CREATE INDEX signal_block_irregular ON signal_block (starts) WHERE irregular;

-- The position reports that show a station to have moved.
CREATE TABLE station_stay (
  station integer NOT NULL,
  time integer NOT NULL,
  position double precision[] NOT NULL,
  PRIMARY KEY (station, time, position)
);

-- Each LNAV orbit that was filed under a PRN in an hour.
CREATE TABLE sighting (
  hour integer NOT NULL,
  prn smallint NOT NULL,
  words text NOT NULL,
  issue smallint NOT NULL,
  orbit json NOT NULL,
  first integer NOT NULL,
  stations text NOT NULL, -- a set in hex
  misfiled boolean NOT NULL DEFAULT false,
  PRIMARY KEY (hour, prn, words)
) WITH (fillfactor = 80);

-- The last bad news of a subject that each block of a signal showed, or each hour once that is packed.
CREATE TABLE doubt (
  prn smallint NOT NULL,
  subject text NOT NULL,
  at integer NOT NULL,
  until integer NOT NULL,
  signal text NOT NULL,
  starts integer NOT NULL,
  PRIMARY KEY (starts, prn, signal, subject)
);
CREATE INDEX ON doubt (prn, subject, at);

-- Live slots that wait for more sites: those from \`time\` through \`through\`, until \`due_at\`.
CREATE TABLE held_slot (
  prn smallint NOT NULL,
  signal text NOT NULL,
  time integer NOT NULL,
  through integer NOT NULL,
  due_at double precision NOT NULL,
  PRIMARY KEY (prn, signal)
);

CREATE TABLE rejudge_backlog (starts integer PRIMARY KEY, ends integer NOT NULL);

${['health_interval', 'superseded_interval']
  .map(
    (table) => `ALTER TABLE ${table} ADD confirmed boolean NOT NULL DEFAULT false;
UPDATE ${table} SET confirmed = true WHERE coalesce(json_array_length(sources), cardinality(stations)) >= 2;`,
  )
  .join('\n')}
`;

const TESTIMONY = `
-- The feed of changes to \`usable\` and to advisories. \`stands\` marks those that say how things are now.
CREATE TABLE change (
  cursor bigint PRIMARY KEY,
  kind text NOT NULL,
  key text NOT NULL, -- what it is about
  stands boolean NOT NULL,
  body json NOT NULL
);
CREATE INDEX change_standing ON change (kind) WHERE stands;
`;

export class JudgeBySites1797908000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(HEAD + LOG + DERIVED + TESTIMONY);
  }

  /** History that newer rules have judged cannot be handed back to older ones. */
  down(): Promise<void> {
    return Promise.reject(new Error('This migration cannot be undone. Restore a backup instead.'));
  }
}
