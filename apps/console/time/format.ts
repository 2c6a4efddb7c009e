// Times in the console are Unix milliseconds, and are always shown as UTC.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const YEAR = 365 * DAY;
export const GPS_EPOCH = Date.UTC(1980, 0, 6);

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(\.\d+)?)?)?\s*(?:Z|UTC)?$/i;

/** Reads the API's times and what a person types, as UTC; NaN for anything else. A leap second ends its minute. */
export function parseTime(text: string | null | undefined): number {
  const match = TIME.exec(text?.trim() ?? '');
  if (!match) return NaN;
  const [, day, minute = '00:00', second = '00', fraction = ''] = match;
  const time = Date.parse(`${day}T${minute}:${second === '60' ? '59.999' : second + fraction}Z`);
  // Date.parse rolls 30 February over into March.
  return Number.isNaN(time) || !isoTime(time).startsWith(day) ? NaN : time;
}

/** To the second, as the API and URLs take it. */
export function isoTime(time: number): string {
  return `${new Date(time).toISOString().slice(0, 19)}Z`;
}

/** `2026-04-18 22:00:00`, for where a heading already says UTC. */
export function plainTime(time: number | string): string {
  return (typeof time === 'string' ? time : isoTime(time)).slice(0, 19).replace('T', ' ');
}

export function utc(time: number | string): string {
  return `${plainTime(time)} UTC`;
}

/** Leaves out the day where it is that of `near`. */
export function timeNear(time: number | string, near: number | string): string {
  const text = plainTime(time);
  return text.slice(0, 10) === plainTime(near).slice(0, 10) ? text.slice(11) : text;
}

export function utcPeriod(from: number | string, to: number | string): string {
  return `${plainTime(from)} to ${timeNear(to, from)} UTC`;
}

const UNITS = [
  [YEAR, 'y'],
  [DAY, 'd'],
  [HOUR, 'h'],
  [MINUTE, 'min'],
  [SECOND, 's'],
] as const;

/** The two largest units, such as `2 h 5 min`. */
export function duration(milliseconds: number): string {
  const index = UNITS.findIndex(([size]) => milliseconds >= size);
  if (index < 0) return '0 s';
  const [[size, name], next] = [UNITS[index], UNITS.at(index + 1)];
  const rest = next ? Math.floor((milliseconds % size) / next[0]) : 0;
  return `${Math.floor(milliseconds / size)} ${name}${rest > 0 ? ` ${rest} ${next?.[1]}` : ''}`;
}
