import { type GpsTime, MAX_PRN } from '#gps';
import type { ConfigurationSpan } from '#health';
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
