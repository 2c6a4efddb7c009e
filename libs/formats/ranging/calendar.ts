import { fromGpsCalendar, type GpsTime, leapSecondsAt } from '#gps';
import { LAST_YEAR } from '../archive/era.js';
import { isWholeIn } from '../archive/fortran.js';

const SIX_FIELDS = /^\s*(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)/;

/** Year, month, day, hour, minute and second, apart by spaces, on the time scale that RINEX and SP3 name so. */
export function calendarTime(text: string, scale = 'GPS'): GpsTime | undefined {
  const fields = SIX_FIELDS.exec(text);
  if (!fields) return undefined;
  const written = +fields[1];
  const month = +fields[2];
  const day = +fields[3];
  const hour = +fields[4];
  const minute = +fields[5];
  const second = +fields[6];
  const year = written >= 100 ? written : written + (written >= 80 ? 1900 : 2000);
  const isDay = isWholeIn(year, 1978, LAST_YEAR) && isWholeIn(month, 1, 12) && isWholeIn(day, 1, 31);
  if (!isDay || !isWholeIn(hour, 0, 24) || !isWholeIn(minute, 0, 60) || !(second >= 0 && second < 61)) return undefined;
  if (day > 28 && day > new Date(Date.UTC(year, month, 0)).getUTCDate()) return undefined;
  const time = fromGpsCalendar(year, month, day, hour * 3600 + minute * 60) + second;
  // RINEX writes GLO for UTC.
  if (scale === 'UTC' || scale === 'GLO') return time + leapSecondsAt(time + leapSecondsAt(time));
  return time + (scale === 'BDT' ? 14 : scale === 'TAI' ? -19 : 0);
}

/** RINEX and ANTEX name each header line in columns 61 to 80. */
export function labelOf(line: string): string {
  return line.slice(60, 80).trim().toUpperCase();
}
