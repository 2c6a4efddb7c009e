import { formatUtc, type GpsTime, gpsTime, latestWeek, nearestWeek } from '#gps';
import type { Findings } from '../model/findings.js';

/** Times are stored in 31 bits, which last until 2048. */
export const LAST_YEAR = 2047;
export const LAST_WEEK = 3547;

/** Places a ten-bit week by the date given, or else, with a warning, in the latest era that has begun by `notAfter`. */
export function placeWeek(week: number, notAfter: GpsTime, findings: Findings): number {
  if (week >= 1024) return week;
  const { date } = findings.options;
  if (date !== undefined) return Math.max(week, nearestWeek(week, 10, date));
  const placed = latestWeek(week, 10, notAfter);
  const day = formatUtc(gpsTime(placed, 0)).slice(0, 10);
  findings.warn(`Week ${week} has only ten bits, and was taken as the week of ${day}. Give --date if it is another.`);
  return placed;
}
