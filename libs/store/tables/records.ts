import { EVERY_PRN, fromUnixMs, type GpsTime } from '#gps';
import { type DeliveredRecord, isAdmitted, MAX_RECORD_SECONDS, type Period, type RecordRead } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { RECORD_COUNTS } from './decisions.js';
import { RecordsInHand } from './records-in-hand.js';

export interface RecordRow {
  readonly body: RecordRead;
  readonly delivered_at: GpsTime;
  readonly heard_at: Date | null;
}

export function recordOfRow({ body, delivered_at: deliveredAt, heard_at: heardAt }: RecordRow): DeliveredRecord {
  const repeatedAt = heardAt ? Math.floor(fromUnixMs(heardAt.getTime())) : undefined;
  // Node 20 is many times slower to add properties after a spread.
  return Object.assign({}, body, { deliveredAt, repeatedAt });
}

/** A four-hour fit, and the quarter of an hour by which a set may seem to come before it. An index holds longer ones. */
const USUAL_FIT_SECONDS = 15_300;

/** A stream's repeats count only until it was excluded. */
const EXCLUDED_FROM = `CASE WHEN heard_at IS NOT NULL THEN (SELECT min(exclusion.starts) FROM exclusion
  WHERE name = body->>'station' AND exclusion.starts <= delivered_at AND delivered_at < exclusion.ends) END`;

/**
 * For each period of a satellite, all the records that `setsInForce` needs for it. Every copy of a set has a vote, and
 * a set is compared with those that were in force when it came, so that takes two fits before and one after.
 */
export async function readRecords(
  sql: Sql,
  wanted: readonly (Period & { readonly prn: number })[],
  inHand = new RecordsInHand(),
): Promise<DeliveredRecord[][]> {
  const found = wanted.map((): DeliveredRecord[] => []);
  if (wanted.length === 0) return found;
  const rows = await inHand.select<RecordRow & { index: number; excluded_from: GpsTime | null }>(
    sql,
    (body) => `SELECT (position - 1)::int AS index, found.*
     FROM unnest($1::smallint[], $2::bigint[], $3::bigint[]) WITH ORDINALITY AS wanted (prn, starts, ends, position),
       LATERAL (SELECT coalesce(max(fit_end - time), ${USUAL_FIT_SECONDS}) AS fit FROM record
         WHERE prn = wanted.prn AND fit_end - time > ${USUAL_FIT_SECONDS}
           AND time > starts - 2 * ${MAX_RECORD_SECONDS} AND time < ends + ${MAX_RECORD_SECONDS}) longest,
       LATERAL (SELECT ${body}, delivered_at, heard_at, ${EXCLUDED_FROM} AS excluded_from FROM record
         WHERE prn = wanted.prn AND time > starts - 2 * fit AND time < ends + fit AND orbit_of IS NULL
           AND ${RECORD_COUNTS} OFFSET 0) found`,
    columns(
      wanted,
      ({ prn }) => prn,
      ({ from }) => Math.floor(from),
      ({ to }) => Math.ceil(to),
    ),
  );
  for (const row of rows) {
    const [record, cut] = [recordOfRow(row), row.excluded_from];
    if (isAdmitted(record))
      found[row.index].push(cut === null ? record : { ...record, deliveredAt: cut, repeatedAt: cut });
  }
  return found;
}

/** Enough to get past the few records that are not admitted. */
const NEWEST_RECORDS = 20;

/** The time of the newest record that is judged. */
export async function readLatestRecordTime(sql: Sql): Promise<GpsTime | undefined> {
  const rows = await query<RecordRow>(
    sql,
    `SELECT found.* FROM unnest($1::smallint[]) AS each (prn), LATERAL (
       SELECT body, delivered_at, heard_at, time FROM record WHERE prn = each.prn AND ${RECORD_COUNTS} ORDER BY time DESC LIMIT ${NEWEST_RECORDS}) found
     ORDER BY time DESC`,
    [EVERY_PRN],
  );
  return rows.map(recordOfRow).find(isAdmitted)?.time;
}
