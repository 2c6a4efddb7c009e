import { fromUnixMs, type GpsTime } from '#gps';
import { MAX_RECORD_SECONDS, type RecordRead, type Subject } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import type { SubjectAt } from './last-intervals.js';
import { storableTime } from '../database/snapshot.js';

export interface RecordsInForce {
  /** The transmission time of the newest. */
  readonly time?: GpsTime;
  /** When a live stream last repeated any of them. */
  readonly heardAt?: GpsTime;
}

function messageOf(subject: Subject): RecordRead['message'] {
  if (subject === 'signal:L1C') return 'CNV2';
  return subject === 'signal:L1CA' || subject === 'carrier:L1' ? 'LNAV' : 'CNAV';
}

/** For each, the archive records that speak of it and are within their fit. */
export async function readRecordsInForce(sql: Sql, wanted: readonly SubjectAt[]): Promise<RecordsInForce[]> {
  if (wanted.length === 0) return [];
  const rows = await query<{ time: GpsTime | null; heard_at: Date | null }>(
    sql,
    `SELECT found.* FROM unnest($1::smallint[], $2::text[], $3::int[]) WITH ORDINALITY AS wanted (prn, message, at, position),
       LATERAL (SELECT max(time) AS time, max(heard_at) AS heard_at FROM record
         WHERE prn = wanted.prn AND time <= at AND time > at - ${MAX_RECORD_SECONDS} AND fit_end > at
           AND orbit_of IS NULL AND body->>'message' = message) found
     ORDER BY position`,
    columns(
      wanted,
      ({ prn }) => prn,
      ({ subject }) => messageOf(subject),
      ({ at }) => storableTime(at),
    ),
  );
  return rows.map(({ time, heard_at: heardAt }) => ({
    time: time ?? undefined,
    heardAt: heardAt ? Math.floor(fromUnixMs(heardAt.getTime())) : undefined,
  }));
}
