import { type Carrier, type GpsTime, MAX_PRN } from '#gps';
import type { CarrierHistory, CarrierInterval, Period } from '#health';
import { query, type Sql } from '../database/sql.js';
import { IS_CONFIRMED } from './last-intervals.js';

/** Bounds the memory that one report takes. */
export const MAX_REPORT_INTERVALS = 400_000;

export interface Selection {
  /** Every satellite, unless given. */
  readonly prn?: number;
  readonly carriers: readonly Carrier[];
}

const TRACKS = `(SELECT prn::smallint, carrier, 'carrier:' || carrier AS subject
  FROM generate_series(coalesce($1::int, 1), coalesce($1::int, ${MAX_PRN})) AS prn, unnest($2::text[]) AS carrier) track`;
const OWN = 'health_interval WHERE prn = track.prn AND subject = track.subject';
const OBSERVED = `status IN ('healthy', 'marginal', 'unhealthy')`;

/** From the first observed verdict to the end of the last, of those that begin before a time. */
export async function readObservedPeriod(
  sql: Sql,
  { prn, carriers }: Selection,
  before: GpsTime,
): Promise<Period | undefined> {
  const [period] = await query<Period>(
    sql,
    `SELECT min((SELECT starts FROM ${OWN} AND ${OBSERVED} AND starts < $3 ORDER BY starts LIMIT 1)) AS from,
       max((SELECT ends FROM ${OWN} AND ${OBSERVED} AND starts < $3 ORDER BY starts DESC LIMIT 1)) AS to
     FROM ${TRACKS} HAVING bool_or(EXISTS (SELECT FROM ${OWN} AND ${OBSERVED} AND starts < $3))`,
    [prn ?? null, carriers, before],
  );
  return period;
}

interface HistoryRow extends Pick<CarrierHistory, 'prn' | 'carrier'> {
  readonly intervals: CarrierInterval[] | null;
  readonly last_healthy: GpsTime | null;
}

/** Intervals do not overlap, so the index scan can begin at the last one that starts by the start of the period. */
const IN_PERIOD = `${OWN} AND starts < $4 AND ends > $3
  AND starts >= coalesce((SELECT max(starts) FROM ${OWN} AND starts <= $3), $3)`;

/** Every chosen carrier of each satellite that has a verdict in the period. Undefined if there are too many. */
export async function readCarrierHistories(
  sql: Sql,
  { prn, carriers }: Selection,
  { from, to }: Period,
): Promise<CarrierHistory[] | undefined> {
  const parameters = [prn ?? null, carriers, from, to];
  const [{ count }] = await query<{ count: number }>(
    sql,
    `SELECT count(*)::int FROM (SELECT FROM ${TRACKS}, LATERAL (SELECT FROM ${IN_PERIOD}) own LIMIT $5) found`,
    [...parameters, MAX_REPORT_INTERVALS + 1],
  );
  if (count > MAX_REPORT_INTERVALS) return undefined;
  const rows = await query<HistoryRow>(
    sql,
    `SELECT prn, carrier,
       (SELECT json_agg(json_build_object(
          'from', starts, 'to', ends, 'status', status,
          'codes', ARRAY(SELECT reason ->> 'code' FROM json_array_elements(reasons) reason WHERE status = 'unhealthy'),
          'confirmed', ${IS_CONFIRMED}) ORDER BY starts)
        FROM ${IN_PERIOD}) AS intervals,
       (SELECT ends FROM ${OWN} AND status = 'healthy' AND starts < $3 AND ends <= $3
        ORDER BY starts DESC LIMIT 1) AS last_healthy
     FROM ${TRACKS} ORDER BY prn, carrier`,
    parameters,
  );
  const present = new Set(rows.filter(({ intervals }) => intervals !== null).map((row) => row.prn));
  return rows
    .filter((row) => present.has(row.prn))
    .map((row) => ({
      prn: row.prn,
      carrier: row.carrier,
      intervals: row.intervals ?? [],
      lastHealthy: row.last_healthy ?? undefined,
    }));
}
