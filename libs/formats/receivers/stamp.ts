import { WEEK_SECONDS } from '#gps';

/** The last that CNAV's 13 bits can name, in the year 2137. */
export const MAX_WEEK = 8191;

export function isWeekAndTow(week: number, tow: number): boolean {
  return Number.isInteger(week) && week >= 0 && week <= MAX_WEEK && tow >= 0 && tow <= WEEK_SECONDS;
}
