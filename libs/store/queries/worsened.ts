import { EVERY_PRN, type GpsTime, SIGNALS } from '#gps';
import { BASELINE_SECONDS } from '#health';
import { query, type Sql } from '../database/sql.js';
import { CURRENT_IN_SCOPE, everySubject, type Scope, scopeColumns, SCOPES } from '../tables/intervals.js';

/** The recent past of each subject that has an unusable data set now, or is marginal or unhealthy and has not been so all along. */
export async function readChangedSubjects(sql: Sql, now: GpsTime): Promise<Scope[]> {
  const scopes = everySubject({ from: now - BASELINE_SECONDS, to: now + 1 });
  const rows = await query<{ index: number }>(
    sql,
    `SELECT (position - 1)::int AS index FROM ${SCOPES}, LATERAL (
       SELECT status, reasons, ends FROM health_interval WHERE prn = scope.prn AND subject = scope.subject AND starts <= $5
       ORDER BY starts DESC LIMIT 1) latest
     WHERE CASE WHEN latest.ends <= $5 THEN false
       WHEN latest.status = 'unknown' THEN latest.reasons->0->>'code' = 'unusable_data_set'
       WHEN latest.status IN ('marginal', 'unhealthy') THEN EXISTS (
         SELECT FROM ${CURRENT_IN_SCOPE} AND status <> latest.status
           AND (status IN ('healthy', 'marginal') OR reasons->0->>'code' = 'unusable_data_set') OFFSET 0) END`,
    [...scopeColumns(scopes), Math.floor(now)],
  );
  return rows.map(({ index }) => scopes[index]);
}

/** The satellites that have had a verdict from evidence, and now have none on any signal. */
export function readUnmonitored(sql: Sql, now: GpsTime): Promise<{ prn: number; since: GpsTime }[]> {
  return query(
    sql,
    `SELECT prn, max(latest.ends) AS since FROM unnest($1::smallint[]) AS satellite (prn), unnest($2::text[]) AS signal (subject), LATERAL (
       SELECT ends FROM health_interval WHERE prn = satellite.prn AND subject = signal.subject AND starts <= $3 AND status <> 'not_applicable'
       ORDER BY starts DESC LIMIT 1) latest
     GROUP BY prn HAVING max(latest.ends) <= $3`,
    [EVERY_PRN, SIGNALS.map((signal) => `signal:${signal}`), Math.floor(now)],
  );
}
