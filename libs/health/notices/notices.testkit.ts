import { gpsTime, HOUR_SECONDS } from '#gps';
import type { Notice } from '../model/observations.js';

export const hours = (count: number) => gpsTime(2610, count * HOUR_SECONDS);

type Details = Partial<Record<'cites' | 'issued' | 'start' | 'stop' | 'prn' | 'svn', number>>;

/** Times are in hours, and numbers count within one year. */
export function notice(
  serial: number,
  kind: string,
  { cites, issued, start, stop, prn = 5, svn = 50 }: Details,
): Notice {
  const time = (count?: number) => (count === undefined ? undefined : hours(count));
  const times = { issued: time(issued), start: time(start), stop: time(stop) };
  return { number: 2030000 + serial, kind, reference: cites && 2030000 + cites, prn, svn, ...times, text: kind };
}
