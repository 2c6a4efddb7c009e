import { type GpsTime, MAX_PRN, SIGNALS } from '#gps';
import { type ConfigurationSpan, type DataSetClaim, type Period } from '#health';
import { claimOf, type ClaimRow } from '../tables/claims.js';
import { believedAt, query, type Sql } from '../database/sql.js';

/** Each satellite's configuration code at a time, where it has one. */
export function readConfigurations(sql: Sql, at: GpsTime, knownAt?: Date): Promise<ConfigurationSpan[]> {
  return query(
    sql,
    `SELECT prn, code, starts AS from, ends AS to FROM configuration
     WHERE prn = ANY (ARRAY(SELECT generate_series(1, ${MAX_PRN})::smallint)) AND starts <= $1 AND ends > $1
       AND ${believedAt('$2')}`,
    [Math.floor(at), knownAt ?? null],
  );
}

/** The data sets of these satellites that became whole in a period, in time order. */
export async function readDataSets(
  sql: Sql,
  prns: readonly number[],
  period: Period,
  knownAt?: Date,
): Promise<DataSetClaim[]> {
  const rows = await query<ClaimRow>(
    sql,
    `SELECT kind, transmitter, source, time, body FROM claim
     WHERE kind = 'data_set' AND transmitter = ANY ($1::smallint[]) AND source = ANY ($2) AND time >= $3 AND time < $4
       AND ${believedAt('$5')} ORDER BY time`,
    [prns, SIGNALS, Math.floor(period.from), Math.ceil(period.to), knownAt ?? null],
  );
  return rows.map(claimOf) as DataSetClaim[];
}
