import { distance, type Ecef, type GpsTime } from '#gps';

/** A station stands at a position from this time until its next stay. Its first stay also covers all time before. */
export interface Stay {
  readonly time: GpsTime;
  readonly position: Ecef;
}

/** More than the fixes of a receiver that stands still scatter. */
const MOVE_METRES = 30;

/** Thins one station's position reports, given in any order, to those that show a move. */
export function staysOf(reports: readonly Stay[]): Stay[] {
  const stays: Stay[] = [];
  for (const { time, position } of reports.toSorted(compareStays)) {
    const last = stays.at(-1);
    if (!last || distance(last.position, position) > MOVE_METRES) stays.push({ time, position });
  }
  return stays;
}

/** By time. The position settles a tie, so that the order of arrival never does. */
export function compareStays(a: Stay, b: Stay): number {
  const [p, q] = [a.position, b.position];
  return a.time - b.time || p[0] - q[0] || p[1] - q[1] || p[2] - q[2];
}
