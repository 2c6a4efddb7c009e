import { type Carrier, EVERY_PRN, type GpsTime, HOUR_SECONDS } from '#gps';
import { type CarrierHistory, type CarrierInterval, type Period, unitePeriods } from '#health';
import { query, type Sql } from '../database/sql.js';

/** Bounds the memory that one report takes. */
export const MAX_REPORT_INTERVALS = 400_000;

export interface Selection {
  /** Every satellite, unless given. */
  readonly prns?: readonly number[];
  readonly carriers: readonly Carrier[];
}

const TRACKS = `(SELECT prn::smallint, carrier, 'carrier:' || carrier AS subject
  FROM unnest($1::int[]) AS prn, unnest($2::text[]) AS carrier) track`;
/** Ask for it with a LIMIT. Without one, PostgreSQL may join it to the tracks by reading the whole table. */
const OWN = 'health_interval WHERE prn = track.prn AND subject = track.subject';
const OBSERVED = `status IN ('healthy', 'marginal', 'unhealthy')`;

/** From the first observed verdict to the end of the last, of those that begin before a time. */
export async function readObservedPeriod(
  sql: Sql,
  { prns = EVERY_PRN, carriers }: Selection,
  before: GpsTime,
): Promise<Period | undefined> {
  const [{ from, to }] = await query<{ from: GpsTime | null; to: GpsTime }>(
    sql,
    `SELECT min((SELECT starts FROM ${OWN} AND ${OBSERVED} AND starts < $3 ORDER BY starts LIMIT 1)) AS from,
       max((SELECT ends FROM ${OWN} AND ${OBSERVED} AND starts < $3 ORDER BY starts DESC LIMIT 1)) AS to
     FROM ${TRACKS}`,
    [prns, carriers, before],
  );
  return from === null ? undefined : { from, to };
}

export interface PeriodWithData extends Period {
  /** How many satellites have a verdict in it. */
  readonly satellites: number;
  readonly frames: boolean;
  readonly records: boolean;
}

/** The stretches of time in which any carrier has a verdict, up to `before`. Gaps of an hour or less are passed over. */
export async function readPeriodsWithData(sql: Sql, before: GpsTime): Promise<PeriodWithData[]> {
  const hours = await query<Period & { prns: string; frames: boolean; records: boolean }>(
    sql,
    `SELECT min(starts) AS from, least(max(ends), $1) AS to, bit_or(1::bigint << (prn - 1))::text AS prns,
       bool_or(basis <> 'archive') AS frames, bool_or(basis = 'archive') AS records
     FROM health_interval
     WHERE subject LIKE 'carrier:%' AND ${OBSERVED} AND starts < $1
     GROUP BY starts / ${HOUR_SECONDS} ORDER BY 1`,
    [before],
  );
  let next = 0;
  return unitePeriods(hours, HOUR_SECONDS).map((period) => {
    let [prns, frames, records] = [0n, false, false];
    for (; next < hours.length && hours[next].from < period.to; next++) {
      prns |= BigInt(hours[next].prns);
      frames ||= hours[next].frames;
      records ||= hours[next].records;
    }
    return { ...period, satellites: prns.toString(2).replaceAll('0', '').length, frames, records };
  });
}

interface HistoryRow extends Pick<CarrierHistory, 'prn' | 'carrier'> {
  readonly intervals: CarrierInterval[] | null;
  readonly last_healthy: GpsTime | null;
  readonly confirmed_healthy: boolean;
}

/** Intervals do not overlap, so the index scan can begin at the last one that starts by the start of the period. */
const IN_PERIOD = `${OWN} AND starts < $4 AND ends > $3
  AND starts >= coalesce((SELECT max(starts) FROM ${OWN} AND starts <= $3), $3)`;

/** Every chosen carrier of each satellite that has a verdict in the period. Undefined if there are too many. */
export async function readCarrierHistories(
  sql: Sql,
  { prns = EVERY_PRN, carriers }: Selection,
  { from, to }: Period,
): Promise<CarrierHistory[] | undefined> {
  const parameters = [prns, carriers, from, to];
  const [{ count }] = await query<{ count: number }>(
    sql,
    `SELECT count(*)::int FROM (SELECT FROM ${TRACKS}, LATERAL (SELECT FROM ${IN_PERIOD} LIMIT $5) own LIMIT $5) found`,
    [...parameters, MAX_REPORT_INTERVALS + 1],
  );
  if (count > MAX_REPORT_INTERVALS) return undefined;
  const rows = await query<HistoryRow>(
    sql,
    `SELECT prn, carrier,
       (SELECT json_agg(json_build_object(
          'from', starts, 'to', ends, 'status', status,
          'codes', ARRAY(SELECT reason ->> 'code' FROM json_array_elements(reasons) reason WHERE status = 'unhealthy'),
          'confirmed', confirmed) ORDER BY starts)
        FROM ${IN_PERIOD}) AS intervals,
       (SELECT ends FROM ${OWN} AND status = 'healthy' AND starts < $3 AND ends <= $3
        ORDER BY starts DESC LIMIT 1) AS last_healthy,
       carrier = 'L5' AND (SELECT starts FROM ${OWN} AND status = 'healthy' AND starts < $3 AND confirmed
        ORDER BY starts DESC LIMIT 1) IS NOT NULL AS confirmed_healthy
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
      confirmedHealthy: row.confirmed_healthy,
    }));
}
