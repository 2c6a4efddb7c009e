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
