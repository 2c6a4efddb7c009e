import { type Period, POSITION_LEAD_SECONDS, POSITION_LIFE_SECONDS } from '#health';
import { notExcluded } from '../tables/decisions.js';
import type { Revision } from '../tables/revision.js';
import { columns, query, type Sql } from '../database/sql.js';
import type { PositionReport } from './batch.js';

/** Returns those that are new. */
export async function appendPositions(
  revision: Revision,
  reports: readonly PositionReport[],
): Promise<PositionReport[]> {
  if (reports.length === 0) return [];
  const added = await query<PositionReport>(
    revision.sql,
    `INSERT INTO station_position (station, time, position)
     SELECT station, time, position::float8[] FROM unnest($1::int[], $2::int[], $3::text[]) AS new (station, time, position)
     ON CONFLICT DO NOTHING RETURNING *`,
    columns(
      reports,
      ({ station }) => station,
      ({ time }) => time,
      ({ position }) => `{${position.join()}}`,
    ),
  );
  revision.changed ||= added.length > 0;
  return added;
}

/** When a report lets its station witness that a signal has stopped. */
export function periodOfReport({ time }: PositionReport): Period {
  return { from: time - POSITION_LEAD_SECONDS, to: time + POSITION_LIFE_SECONDS };
}

const COUNTED = `station_position WHERE station = wanted.station
  AND ${notExcluded('(SELECT name FROM station WHERE id = wanted.station)', 'time')}`;

/** At least the reports that are in force at some time of a period, by station. */
export async function readPositions(
  sql: Sql,
  stations: readonly number[],
  { from, to }: Period,
): Promise<Map<number, PositionReport[]>> {
  const rows = await query<PositionReport>(
    sql,
    `SELECT found.* FROM unnest($1::int[]) AS wanted (station), LATERAL (
       SELECT * FROM ${COUNTED} AND time <= $3 AND time >= coalesce((SELECT max(time) FROM ${COUNTED} AND time <= $2), $2)) found`,
    [stations, from + POSITION_LEAD_SECONDS, to + POSITION_LEAD_SECONDS],
  );
  const reports = new Map(stations.map((station): [number, PositionReport[]] => [station, []]));
  for (const row of rows) reports.get(row.station)?.push(row);
  return reports;
}
