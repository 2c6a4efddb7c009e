import { fromUnixMs, type GpsTime } from '#gps';
import { type DeliveredRecord, isAdmitted, MAX_RECORD_SECONDS, type Period, type RecordRead } from '#health';
import { columns, query, type Sql } from '../database/sql.js';

export interface RecordRow {
  readonly body: RecordRead;
  readonly delivered_at: GpsTime;
  readonly heard_at: Date | null;
}

export const RECORD_FIELDS = 'body, delivered_at, heard_at';

export function recordOfRow({ body, delivered_at: deliveredAt, heard_at: heardAt }: RecordRow): DeliveredRecord {
  return { ...body, deliveredAt, repeatedAt: heardAt ? Math.floor(fromUnixMs(heardAt.getTime())) : undefined };
}

/** A four-hour fit, and the quarter of an hour by which a set may seem to come before it. An index holds longer ones. */
const USUAL_FIT_SECONDS = 15_300;

/**
 * For each period of a satellite, all the records that `setsInForce` needs for it. Every copy of a set has a vote, and
 * a set is compared with those that were in force when it came, so that takes two fits before and one after.
 */
export async function readRecords(
  sql: Sql,
  wanted: readonly (Period & { readonly prn: number })[],
): Promise<DeliveredRecord[][]> {
  const found = wanted.map((): DeliveredRecord[] => []);
  if (wanted.length === 0) return found;
  const rows = await query<RecordRow & { index: number }>(
    sql,
    `SELECT (position - 1)::int AS index, found.*
     FROM unnest($1::smallint[], $2::bigint[], $3::bigint[]) WITH ORDINALITY AS wanted (prn, starts, ends, position),
       LATERAL (SELECT coalesce(max(fit_end - time), ${USUAL_FIT_SECONDS}) AS fit FROM record
         WHERE prn = wanted.prn AND fit_end - time > ${USUAL_FIT_SECONDS}
           AND time > starts - 2 * ${MAX_RECORD_SECONDS} AND time < ends + ${MAX_RECORD_SECONDS}) longest,
       LATERAL (SELECT ${RECORD_FIELDS} FROM record
         WHERE prn = wanted.prn AND time > starts - 2 * fit AND time < ends + fit AND orbit_of IS NULL OFFSET 0) found`,
    columns(
      wanted,
      ({ prn }) => prn,
      ({ from }) => Math.floor(from),
      ({ to }) => Math.ceil(to),
    ),
  );
  for (const row of rows) {
    const record = recordOfRow(row);
    if (isAdmitted(record)) found[row.index].push(record);
  }
  return found;
}
