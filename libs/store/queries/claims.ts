import { type GpsTime, MAX_PRN, SIGNALS } from '#gps';
import {
  type AlmanacClaim,
  CONFIGURATION_SECONDS,
  type ConfigurationSpan,
  type DataSetClaim,
  FILE_TRANSMITTER,
  type Period,
} from '#health';
import { claimOf, type ClaimRow, subjectBit } from '../tables/claims.js';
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

/** For each transmitter and signal, and each kind of file, its latest almanac of the last week that speaks of a PRN. */
export async function readAlmanacClaims(sql: Sql, prn: number, at: GpsTime, knownAt?: Date): Promise<AlmanacClaim[]> {
  const rows = await query<ClaimRow>(
    sql,
    `SELECT found.* FROM (
       SELECT generate_series(1, ${MAX_PRN}), source FROM unnest($4::text[]) AS source
       UNION ALL VALUES (${FILE_TRANSMITTER}, 'YUMA'), (${FILE_TRANSMITTER}, 'SEM')
     ) AS speaker (transmitter, source), LATERAL (
       SELECT kind, transmitter, source, time, body FROM claim
       WHERE kind = 'almanac' AND transmitter = speaker.transmitter AND source = speaker.source
         AND time <= $2 AND time > $2 - ${CONFIGURATION_SECONDS} AND subjects & $1 <> 0 AND ${believedAt('$3')}
       ORDER BY time DESC LIMIT 1) found`,
    [String(subjectBit(prn)), Math.floor(at), knownAt ?? null, SIGNALS],
  );
  return rows.map(claimOf) as AlmanacClaim[];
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
