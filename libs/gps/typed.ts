import { parsePrn } from './signals.js';
import {
  DAY_SECONDS,
  formatUtc,
  fromUnixMs,
  type GpsTime,
  gpsTime,
  HOUR_SECONDS,
  parseUtc,
  toUnixMs,
  WEEK_SECONDS,
} from './time.js';

// Times, durations and satellites as people type them, for the terminal and the console.

const DAY_MS = DAY_SECONDS * 1000;
const YEAR_SECONDS = 365 * DAY_SECONDS;

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^s(ec(ond)?s?)?$/, 1],
  [/^m(in(ute)?s?)?$/, 60],
  [/^h(rs?|ours?)?$/, HOUR_SECONDS],
  [/^d(ays?)?$/, DAY_SECONDS],
  [/^w(eeks?)?$/, WEEK_SECONDS],
  [/^y(ears?)?$/, YEAR_SECONDS],
];
const DAYS_FROM_TODAY = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }));

/** Whole seconds, from `90`, `1.5h`, `2 days` or `1h30m`. Undefined for anything else, and for less than a second. */
export function parseDuration(text: string): number | undefined {
  const plain = text.trim().toLowerCase();
  const spelt = /^\d+$/.test(plain) ? `${plain}s` : plain;
  if (!/^(\d{1,10}(\.\d+)? ?[a-z]+ ?){1,6}$/.test(spelt)) return undefined;
  let seconds = 0;
  for (const [, count, unit] of spelt.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    seconds += Number(count) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN);
  }
  return seconds >= 1 ? Math.round(seconds) : undefined;
}

/** A typed time in ISO 8601, or undefined if it is none. Text that names a whole UTC day gives just that day. */
export function typedTime(text: string, now: GpsTime): string | undefined {
  const plain = text
    .trim()
    .replace(/\s+/g, ' ')
    .toLowerCase()
    .replace(/ ?(utc|gmt)$/, '');
  const time = fromNow(plain, now) ?? fromWeekAndSecond(plain);
  if (time !== undefined) return time >= 0 && time < 2 ** 33 ? formatUtc(time) : undefined;

  const [, dayText = '', clock] = /^([\d/-]+|yesterday|today|tomorrow)(?:[t ](\d.*)| ?z)?$/.exec(plain) ?? [];
  const day = dayOf(dayText, now);
  if (day === undefined) return undefined;
  if (!clock) return parseUtc(day) === undefined ? undefined : day;
  const extended = clock.replace(/^(\d\d)(\d\d)(\d\d)?/, (_, ...parts) => parts.slice(0, 3).filter(Boolean).join(':'));
  const moment = parseUtc(`${day}T${extended.replace(/^\d:/, '0$&')}`);
  return moment === undefined ? undefined : formatUtc(moment);
}

/** Whether an answer of `typedTime` is a whole day. */
export function isWholeDay(iso: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(iso);
}

export function dayAfter(day: string): string {
  return isoDay(Date.parse(day) + DAY_MS);
}

/** `now`, `-1h`, `+30m` or `2 days ago`. */
function fromNow(text: string, now: GpsTime): GpsTime | undefined {
  if (text === 'now') return Math.floor(now);
  const [, sign = '-', signed, past] = /^(?:(?:now ?)?([+-]) ?(.*[a-z])|(.*[a-z]) ago)$/.exec(text) ?? [];
  const seconds = parseDuration(signed ?? past ?? '');
  return seconds === undefined ? undefined : Math.floor(now) + (sign === '+' ? seconds : -seconds);
}

/** `2414:597600`, also with a space, comma or slash between them, or as `week 2414 tow 597600`. */
function fromWeekAndSecond(text: string): GpsTime | undefined {
  const match = /^(w(?:eek)? ?)?(\d{1,4})(?: ?[:,/] ?| (?:tow |sow |second )?)(\d{1,6}(?:\.\d+)?)$/.exec(text);
  if (!match) return undefined;
  const [week, second] = [Number(match[2]), Number(match[3])];
  // Unmarked, 12:30 is a time of day, and 2026:108 may as well be a year and a day of it.
  const doubtful =
    week < 100 || (week >= 1980 && week <= 2048 && /^\d{1,3}$/.test(match[3]) && second >= 1 && second <= 366);
  return second < WEEK_SECONDS && (match[1] || !doubtful) ? gpsTime(week, second) : undefined;
}

function dayOf(text: string, now: GpsTime): string | undefined {
  const offset = DAYS_FROM_TODAY.get(text);
  if (offset !== undefined) return isoDay(toUnixMs(now) + offset * DAY_MS);
  const calendar = /^(\d{4})[/-](\d\d?)[/-](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (calendar) return [calendar[1], calendar[2].padStart(2, '0'), calendar[3].padStart(2, '0')].join('-');
  const ordinal = /^(\d{4})-?(\d{3})$/.exec(text);
  const day = ordinal && isoDay(Date.UTC(Number(ordinal[1]), 0, Number(ordinal[2])));
  return day?.startsWith(text.slice(0, 4)) ? day : undefined;
}

function isoDay(unixMs: number): string {
  return formatUtc(fromUnixMs(unixMs)).slice(0, 10);
}

/** A vehicle's PRN changes over its life, so only something that knows the notices can resolve an SVN. */
export type TypedSatellite = { readonly prn: number } | { readonly svn: number };

/** `11`, `G11`, `PRN11`, `GPS 11` or `SVN78`. */
export function typedSatellite(text: string): TypedSatellite | undefined {
  const svn = Number(/^svn[ -]?(\d{1,3})$/i.exec(text.trim())?.[1]);
  if (svn > 0) return { svn };
  const prn = parsePrn(text.trim().replace(/^(prn|gps)[ -]?/i, ''));
  return prn === undefined ? undefined : { prn };
}
