import { type GpsTime, gpsTime, isPrn, type Orbit, WEEK_SECONDS } from '#gps';
import type { AlmanacRead } from '#health';
import type { Findings } from '../model/findings.js';
import { LAST_WEEK, placeWeek } from './era.js';
import { isGpsOrbit } from './fit.js';
import { isWholeIn } from './fortran.js';

export type Entry = AlmanacRead['entries'][number];

const [FIRST_QZSS_PRN, LAST_QZSS_PRN] = [183, 206];

export function isApplicability(week: number, toa: number): boolean {
  return isWholeIn(week, 0, LAST_WEEK) && toa >= 0 && toa < WEEK_SECONDS;
}

/** An almanac is published some days before its time of applicability. */
export function applicability(week: number, toa: number, findings: Findings, notAfter = Infinity): GpsTime {
  const latest = Math.min(notAfter, findings.options.now() + WEEK_SECONDS);
  return gpsTime(placeWeek(week, latest, findings), Math.round(toa));
}

/** The entry, unless it is not of GPS or not readable, which `findings` is then told. */
export function checkedEntry(entry: Entry & { orbit: Orbit }, findings: Findings, line: number): Entry | undefined {
  const { orbit, ...withoutOrbit } = entry;
  const { prn, healthWord = NaN } = entry;
  if (isWholeIn(prn, FIRST_QZSS_PRN, LAST_QZSS_PRN)) {
    findings.skip('almanac entries of QZSS');
    findings.advice = 'This is a QZSS almanac. Only GPS is judged.';
  } else if (!isPrn(prn)) {
    findings.problem(`${prn} is no GPS PRN`, line);
  } else if (!isWholeIn(healthWord, 0, 255)) {
    findings.problem(`the health of PRN ${prn} is not a whole number from 0 to 255`, line);
  } else if (orbit.a === 0) {
    // An empty place in the constellation is written as zeros.
    return withoutOrbit;
  } else if (isGpsOrbit(orbit)) {
    return entry;
  } else {
    findings.problem(`the orbit of PRN ${prn} is unreadable or not that of a GPS satellite`, line);
    findings.advice ??= 'If this almanac is of another constellation: only GPS is judged.';
  }
  return undefined;
}
