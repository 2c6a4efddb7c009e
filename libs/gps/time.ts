/** Seconds of GPS time since 1980-01-06T00:00:00Z. It has no leap seconds. */
export type GpsTime = number;

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;
export const WEEK_SECONDS = 604_800;

const EPOCH_UNIX_SECONDS = Date.UTC(1980, 0, 6) / 1000;

/** The first UTC midnight after each leap second, in Unix seconds. */
const LEAPS = [
  '1981-07', '1982-07', '1983-07', '1985-07', '1988-01', '1990-01', '1991-01', '1992-07', '1993-07',
  '1994-07', '1996-01', '1997-07', '1999-01', '2006-01', '2009-01', '2012-07', '2015-07', '2017-01',
].map((month) => Date.parse(`${month}-01T00:00:00Z`) / 1000); // prettier-ignore

export function gpsTime(week: number, tow: number): GpsTime {
  return week * WEEK_SECONDS + tow;
}

export function weekOf(time: GpsTime): number {
  return Math.floor(time / WEEK_SECONDS);
}

export function towOf(time: GpsTime): number {
  return time - weekOf(time) * WEEK_SECONDS;
}

/** Places a time of week in the week that puts it nearest to `near`. */
export function nearestTime(tow: number, near: GpsTime): GpsTime {
  return tow + Math.round((near - tow) / WEEK_SECONDS) * WEEK_SECONDS;
}

/** The full week nearest to `near` that a week number of `bits` bits can mean. */
export function nearestWeek(truncated: number, bits: number, near: GpsTime): number {
  return truncated + Math.round((weekOf(near) - truncated) / 2 ** bits) * 2 ** bits;
}

/** The latest full week that has begun by `notAfter` and that a week number of `bits` bits can mean. */
export function latestWeek(truncated: number, bits: number, notAfter: GpsTime): number {
  return truncated + Math.max(0, Math.floor((weekOf(notAfter) - truncated) / 2 ** bits)) * 2 ** bits;
}

/** How far GPS time leads UTC. A leap second in progress is already counted. */
export function leapSecondsAt(time: GpsTime): number {
  let count = LEAPS.length;
  while (count > 0 && time + EPOCH_UNIX_SECONDS < LEAPS[count - 1] + count - 1) count--;
  return count;
}

export function fromUnixMs(unixMs: number): GpsTime {
  let count = LEAPS.length;
  while (count > 0 && unixMs < LEAPS[count - 1] * 1000) count--;
  return (unixMs - EPOCH_UNIX_SECONDS * 1000) / 1000 + count;
}

/** Unix time cannot name a leap second, and repeats the second before it. */
export function toUnixMs(time: GpsTime): number {
  return Math.round((time + EPOCH_UNIX_SECONDS - leapSecondsAt(time)) * 1000);
}

/** A calendar date and time that is itself on the GPS scale, as in RINEX. Months count from 1. */
export function fromGpsCalendar(year: number, month: number, day: number, secondOfDay: number): GpsTime {
  return Date.UTC(year, month - 1, day) / 1000 + secondOfDay - EPOCH_UNIX_SECONDS;
}

const TWO_DIGITS = Array.from({ length: 61 }, (_, value) => String(value).padStart(2, '0'));
/** A page of history holds thousands of times on a few days, and Date is slow to format. */
let lastDay = { number: NaN, text: '' };

/** ISO 8601 in UTC, with milliseconds only where there are some. */
export function formatUtc(time: GpsTime): string {
  const unixMs = toUnixMs(time);
  const day = Math.floor(unixMs / (DAY_SECONDS * 1000));
  if (day !== lastDay.number) lastDay = { number: day, text: new Date(unixMs).toISOString().split('T')[0] };
  const ms = unixMs - day * DAY_SECONDS * 1000;
  const [minutes, leap] = [Math.floor(ms / 60_000), leapSecondsAt(time) - leapSecondsAt(time - 1)];
  const seconds = TWO_DIGITS[Math.min((Math.floor(ms / 1000) % 60) + leap, 60)];
  const fraction = ms % 1000 === 0 ? '' : `.${String(ms % 1000).padStart(3, '0')}`;
  return `${lastDay.text}T${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${seconds}${fraction}Z`;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(\.\d+)?)?\s*(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Reads an ISO 8601 day or time; without an offset it is UTC. Undefined if there is no such time. */
export function parseUtc(text: string): GpsTime | undefined {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return undefined;
  const [, day, minute = '00:00', second = '00', fraction = '', zone = 'Z'] = match;
  const leap = second === '60' ? 1 : 0;
  const unixMs = Date.parse(`${day}T${minute}:${leap ? '59' : second}${fraction}${zone.toUpperCase()}`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(unixMs) || !new Date(Date.parse(day)).toISOString().startsWith(day)) return undefined;
  const time = fromUnixMs(unixMs) + leap;
  return leap && leapSecondsAt(time) === leapSecondsAt(time - 1) ? undefined : time;
}
