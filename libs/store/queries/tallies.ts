import { DAY_SECONDS, type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import { type Outcome, OUTCOMES } from '#health';
import { query, type Sql } from '../database/sql.js';

export type Counts = Record<Outcome, number>;

/** Counts cover this long, in whole hours of GPS time, up to the end of the last in which a station has frames. */
export const WINDOW_SECONDS = DAY_SECONDS;
/** A station that has just gone bad must not hide behind a good day. The last hour alone may have only begun. */
const RECENT_SECONDS = 2 * HOUR_SECONDS;

export interface Tally {
  readonly station: number;
  readonly signal: Signal;
  /** The end of its station's window. */
  readonly until: GpsTime;
  readonly recent: boolean;
  readonly counts: Counts;
}

const WINDOWS = `unnest($1::int[]) AS wanted (id),
  LATERAL (SELECT max(hour) + ${HOUR_SECONDS} AS until FROM station_tally WHERE station = wanted.id) last,
  LATERAL (SELECT * FROM station_tally WHERE station = wanted.id AND hour >= until - ${WINDOW_SECONDS} OFFSET 0) tally`;

const COUNTS = `json_build_object(${OUTCOMES.map((outcome) => `'${outcome}', sum(${outcome})`).join(', ')}) AS counts`;

export function readTallies(sql: Sql, stations: readonly number[]): Promise<Tally[]> {
  return query(
    sql,
    `SELECT station, signal, until, hour >= until - ${RECENT_SECONDS} AS recent, ${COUNTS} FROM ${WINDOWS} GROUP BY 1, 2, 3, 4`,
    [stations],
  );
}

export function readHours(sql: Sql, station: number): Promise<{ hour: GpsTime; signal: Signal; counts: Counts }[]> {
  return query(sql, `SELECT hour, signal, ${COUNTS} FROM ${WINDOWS} GROUP BY 1, 2 ORDER BY 1, 2`, [[station]]);
}

export function sumCounts(tallies: readonly Pick<Tally, 'counts'>[]): Counts {
  const sum = (outcome: Outcome): number => tallies.reduce((all, { counts }) => all + counts[outcome], 0);
  return Object.fromEntries(OUTCOMES.map((outcome) => [outcome, sum(outcome)])) as Counts;
}
