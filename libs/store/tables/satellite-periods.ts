import type { Period } from '#health';
import { columns } from '../database/sql.js';

export interface SatellitePeriod extends Period {
  readonly prn: number;
}

/** The three parameters of `unnest`: satellites, starts and ends. */
export function periodColumns(periods: readonly SatellitePeriod[]): unknown[] {
  return columns(
    periods,
    ({ prn }) => prn,
    ({ from }) => from,
    ({ to }) => to,
  );
}

/** Begins a statement that takes `periodColumns`. A subquery named `found` must follow, which may refer to `wanted`. */
export const IN_WINDOWS = `SELECT (position - 1)::int AS index, found.*
FROM unnest($1::smallint[], $2::int[], $3::int[]) WITH ORDINALITY AS wanted (prn, starts, ends, position), LATERAL`;
