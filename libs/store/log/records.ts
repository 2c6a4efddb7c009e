import { DAY_SECONDS, fromUnixMs, type GpsTime, MAX_PRN } from '#gps';
import {
  findMisfiled,
  FUTURE_TOLERANCE_SECONDS,
  MAX_RECORD_SECONDS,
  MISFILED_REACH_SECONDS,
  type Period,
  type RecordRead,
  RELAPSE_SECONDS,
  splitPeriod,
  unitePeriods,
} from '#health';
import { digestOf } from '../database/json.js';
import type { Revision } from '../tables/revision.js';
import { columns, query } from '../database/sql.js';
import type { Batch } from './batch.js';

interface RecordRow {
  readonly prn: number;
  readonly time: GpsTime;
  readonly digest: string;
  readonly body: RecordRead;
  readonly orbit_of: number | null;
}

export async function appendRecords(revision: Revision, records: Batch['records']): Promise<void> {
  if (records.length === 0) return;
  const distinct = new Map(records.map((each) => [digestOf(each.record), each]));
  const written = await query<Pick<RecordRow, 'prn' | 'time'> & { added: boolean }>(
    revision.sql,
    `WITH new AS (SELECT * FROM unnest($1::smallint[], $2::int[], $3::text[], $4::int[], $5::json[], $6::timestamptz[])
       AS new (prn, time, digest, fit_end, body, heard_at)),
     repeated AS (
       UPDATE record SET heard_at = greatest(record.heard_at, new.heard_at) FROM new
       WHERE new.heard_at IS NOT NULL AND (record.prn, record.time, record.digest) = (new.prn, new.time, new.digest)
       RETURNING record.prn, record.time),
     added AS (
       INSERT INTO record (prn, time, digest, fit_end, body, heard_at) SELECT * FROM new
       ON CONFLICT DO NOTHING RETURNING prn, time)
     SELECT *, true AS added FROM added UNION ALL SELECT *, false FROM repeated`,
    columns(
      [...distinct],
      ([, { record }]) => record.prn,
      ([, { record }]) => record.time,
      ([digest]) => digest,
      ([, { record }]) => record.fitEnd,
      ([, { record }]) => JSON.stringify(record),
      ([, { heardAt }]) => heardAt,
    ),
  );
  revision.changed ||= written.length > 0;
  const added = written.filter((row) => row.added);
  const now = fromUnixMs(revision.recordedAt.getTime());
  for (const { prn, time } of added) {
    revision.markStale(prn, influenceOf(time));
    if (time <= now + FUTURE_TOLERANCE_SECONDS) revision.noteEvidence(time);
  }
  for (const period of unitePeriods(added.map(({ time }) => withReach({ from: time, to: time + 1 })))) {
    for (const part of splitPeriod(period, 7 * DAY_SECONDS)) await markMisfiled(revision, part);
  }
}

/** A record holds for its own fit, and may show a later one to be a relapse. */
function influenceOf(time: GpsTime): Period {
  return { from: time, to: time + RELAPSE_SECONDS + MAX_RECORD_SECONDS };
}

function withReach({ from, to }: Period): Period {
  return { from: from - MISFILED_REACH_SECONDS, to: to + MISFILED_REACH_SECONDS };
}

/** Decides afresh which records of a period are misfiled. */
export async function markMisfiled(revision: Revision, period: Period): Promise<void> {
  const { from, to } = withReach(period);
  const rows = await query<RecordRow>(
    revision.sql,
    `SELECT prn, time, digest, body, orbit_of FROM record
     WHERE prn = ANY (ARRAY(SELECT generate_series(1, ${MAX_PRN})::smallint)) AND time >= $1 AND time < $2`,
    [from, to],
  );
  const misfiled = findMisfiled(rows.map(({ body }) => body));
  const changed = rows.filter(
    ({ time, body, orbit_of }) => time >= period.from && time < period.to && (misfiled.get(body) ?? null) !== orbit_of,
  );
  if (changed.length === 0) return;
  await query(
    revision.sql,
    `UPDATE record SET orbit_of = new.orbit_of
     FROM unnest($1::smallint[], $2::int[], $3::text[], $4::smallint[]) AS new (prn, time, digest, orbit_of)
     WHERE (record.prn, record.time, record.digest) = (new.prn, new.time, new.digest)`,
    columns(
      changed,
      ({ prn }) => prn,
      ({ time }) => time,
      ({ digest }) => digest,
      ({ body }) => misfiled.get(body) ?? null,
    ),
  );
  for (const { prn, time } of changed) revision.markStale(prn, influenceOf(time));
}
