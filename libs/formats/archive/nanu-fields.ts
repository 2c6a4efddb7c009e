import { fromUnixMs, type GpsTime, parsePrn, toUnixMs } from '#gps';
import { type Notice, stateAfter } from '#health';
import { LAST_YEAR } from './era.js';
import { isWholeIn } from './fortran.js';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const DAY_MS = 86_400_000;
const NEEDS_STOP = ['FCSTDV', 'FCSTMX', 'FCSTRESCD', 'FCSTSUMM', 'UNUSABLE', 'UNUNOREF'];
const MAX_SUBJECT_LENGTH = 200;

/** The `KEY: value` lines of a notice, in capitals. */
export type Fields = ReadonlyMap<string, string>;

/** The notice, or why there is none. */
export function readNotice(fields: Fields, titleNumber: number | undefined, text: string): Notice | string {
  const number = noticeNumber(fields.get('NANU NUMBER')) ?? titleNumber;
  if (number === undefined) return 'the NANU has no number of the form YYYYNNN';
  const kind = /^[A-Z]{3,20}\b/.exec(fields.get('NANU TYPE') ?? '')?.[0] ?? kindOfFreeText(text);
  if (kind === undefined) return `NANU ${number} has no type`;
  const issued = dateTimeGroup(fields.get('NANU DTG'));
  const subject = fields
    .get('SUBJ')
    ?.slice(0, MAX_SUBJECT_LENGTH)
    .replace(/\p{Cs}/u, '');
  if (kind === 'GENERAL') return withoutAbsent({ number, kind, issued, subject, text });

  const year = Math.floor(number / 1000);
  const near = issued ?? fromUnixMs(Date.UTC(year, 6));
  const timeOf = (...prefixes: string[]): GpsTime | undefined =>
    prefixes.map((prefix) => eventTime(fields, prefix, near)).find((time) => time !== undefined);
  const svn = Number(fields.get('SVN'));
  const notice = {
    number,
    kind,
    issued,
    reference: noticeNumber(fields.get('REFERENCE NANU')),
    referenceIssued: dateTimeGroup(fields.get('REF NANU DTG')),
    prn: parsePrn(fields.get('PRN') ?? ''),
    svn: isWholeIn(svn, 1, 999) ? svn : undefined,
    start: timeOf('START', 'UNUSABLE START', 'DECOMMISSIONING START', 'LAUNCH'),
    stop: timeOf('STOP', 'DECOMMISSIONING START'),
    subject,
    text,
  };
  const fault = faultOf(notice, fields);
  return fault === undefined ? withoutAbsent(notice) : `NANU ${number} (${kind}) ${fault}`;
}

function faultOf(notice: Notice, fields: Fields): string | undefined {
  const { kind, prn, start, stop } = notice;
  if (stateAfter(notice) === 'information') return undefined;
  if (prn === undefined) return 'has no readable PRN';
  if (start === undefined) return kind === 'FCSTCANC' ? undefined : 'has no readable start';
  if (stop !== undefined) return stop < start ? 'stops before it starts' : undefined;
  return NEEDS_STOP.includes(kind) && fields.get('STOP JDAY') !== 'UFN' ? 'has no readable stop' : undefined;
}

function kindOfFreeText(text: string): string | undefined {
  if (/GENERAL MESSAGE/i.test(text)) return 'GENERAL';
  return /LEAP SECOND/i.test(text) ? 'LEAPSEC' : undefined;
}

export function noticeNumber(text = ''): number | undefined {
  const match = /^(\d{4})-?(\d{3})\b/.exec(text);
  return match && isYear(Number(match[1])) ? Number(match[1] + match[2]) : undefined;
}

/** DDHHMMZ MON YYYY, in UTC. */
function dateTimeGroup(text = ''): GpsTime | undefined {
  const match = /^(\d\d)(\d{4}) ?Z (.+)$/.exec(text);
  return match ? timeOn(calendarDay(`${match[1]} ${match[3]}`), match[2]) : undefined;
}

/** The day is given twice. The day of the year is what the subject and the prose repeat, so it wins a dispute. */
function eventTime(fields: Fields, prefix: string, near: GpsTime): GpsTime | undefined {
  const clock = fields.get(`${prefix} TIME ZULU`);
  const day = calendarDay(fields.get(`${prefix} CALENDAR DATE`));
  const dayOfYear = Number(fields.get(`${prefix} JDAY`));
  if (!isWholeIn(dayOfYear, 1, 366)) return timeOn(day, clock);
  if (day !== undefined) return timeOn(Date.UTC(new Date(day).getUTCFullYear(), 0, dayOfYear), clock);
  const year = new Date(toUnixMs(near)).getUTCFullYear();
  return [year - 1, year, year + 1]
    .filter(isYear)
    .flatMap((candidate) => timeOn(Date.UTC(candidate, 0, dayOfYear), clock) ?? [])
    .sort((a, b) => Math.abs(a - near) - Math.abs(b - near))
    .at(0);
}

/** DD MON YYYY, as Unix milliseconds. */
function calendarDay(text = ''): number | undefined {
  const match = /^(\d\d?)[ -]([A-Z]{3})[A-Z]*[ -](\d{4})$/.exec(text);
  if (!match || !MONTHS.includes(match[2]) || !isYear(Number(match[3]))) return undefined;
  const day = Date.UTC(Number(match[3]), MONTHS.indexOf(match[2]), Number(match[1]));
  return new Date(day).getUTCDate() === Number(match[1]) ? day : undefined;
}

function timeOn(day: number | undefined, clock = ''): GpsTime | undefined {
  const match = /^(\d\d):?([0-5]\d) ?Z?$/.exec(clock);
  if (day === undefined || !match) return undefined;
  const sinceMidnight = (Number(match[1]) * 60 + Number(match[2])) * 60_000;
  return sinceMidnight <= DAY_MS ? fromUnixMs(day + sinceMidnight) : undefined;
}

function isYear(year: number): boolean {
  return isWholeIn(year, 1981, LAST_YEAR);
}

function withoutAbsent(notice: Notice): Notice {
  return Object.fromEntries(Object.entries(notice).filter(([, value]) => value !== undefined)) as unknown as Notice;
}
