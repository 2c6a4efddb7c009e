import type { GpsTime } from '#gps';
import { BASELINE_SECONDS } from '#health';
import { query, type Sql } from '../database/sql.js';
import { CURRENT_IN_SCOPE, everySubject, type Scope, scopeColumns, SCOPES } from '../tables/intervals.js';

/** The recent past of each subject that is marginal or unhealthy now and has not been so all along. */
export async function readChangedSubjects(sql: Sql, now: GpsTime): Promise<Scope[]> {
  const scopes = everySubject({ from: now - BASELINE_SECONDS, to: now + 1 });
  const rows = await query<{ index: number }>(
    sql,
    `SELECT (position - 1)::int AS index FROM ${SCOPES}, LATERAL (
       SELECT status, ends FROM health_interval WHERE prn = scope.prn AND subject = scope.subject AND starts <= $5
       ORDER BY starts DESC LIMIT 1) latest
     WHERE CASE WHEN latest.status IN ('marginal', 'unhealthy') AND latest.ends > $5 THEN EXISTS (
       SELECT FROM ${CURRENT_IN_SCOPE} AND status IN ('healthy', 'marginal') AND status <> latest.status OFFSET 0) END`,
    [...scopeColumns(scopes), Math.floor(now)],
  );
  return rows.map(({ index }) => scopes[index]);
}
