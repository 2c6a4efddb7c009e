import {
  type Bits,
  type Field,
  type Fit,
  type GpsTime,
  HOUR_SECONDS,
  lnavFit,
  lnavFitHours,
  nearestTime,
  readField,
  subframe1,
  subframe2,
  subframe3,
  towOf,
  WEEK_SECONDS,
  weekOf,
} from '#gps';
import { indicate, type Indication } from './indication.js';

// A set can be whole and say "healthy", and still be of no use. The specifications name no status for that.

/** Allows for the receiver that still has the old set while it collects the new one. */
const FIT_GRACE_SECONDS = 300;
/** A data set keeps the week in which its transmission began, for as long as one set is sent. */
export const WEEK_LAG_SECONDS = 2 * HOUR_SECONDS;

// IS-GPS-200 tables 20-III and 30-I.
const MAX_ECCENTRICITY = 0.03;
const MIN_SQRT_A = 2530;
const MIN_OMEGA_DOT = -6.33e-7;

function unusable(clause: string, detail: string): Indication {
  return indicate('unusable', 'unusable_data_set', `IS-GPS-200 ${clause}`, detail);
}

/** `field` is the week number in a frame that ends at `time`. */
export function wrongWeek(bits: Bits, field: Field, time: GpsTime): Indication | undefined {
  const week = readField(bits, field);
  const isWeekOf = (moment: GpsTime): boolean => weekOf(moment) % field.modulus === week;
  if (isWeekOf(time) || isWeekOf(time - 1 - WEEK_LAG_SECONDS)) return undefined;
  return unusable('20.3.4.4', `The data set gives week ${week}, but it is week ${weekOf(time) % field.modulus}.`);
}

export function outsideFit({ from, to }: Fit, time: GpsTime): Indication | undefined {
  if (time >= from - FIT_GRACE_SECONDS && time <= to + FIT_GRACE_SECONDS) return undefined;
  const when = time > to ? `ended ${time - to} s earlier` : `begins ${from - time} s later`;
  return unusable('20.3.4.4', `At second ${towOf(time)} of the week, the curve fit of the data set ${when}.`);
}

function outOfRange(name: string, value: number, least: number, most: number): Indication | undefined {
  if (value >= least && value <= most) return undefined;
  return unusable('table 20-III', `The orbit is impossible: ${name} is ${Number(value.toPrecision(6))}.`);
}

export function eccentricityOutOfRange(e: number): Indication | undefined {
  return outOfRange('its eccentricity', e, 0, MAX_ECCENTRICITY);
}

export function impossibleEccentricity(bits: Bits, field: Field): Indication | undefined {
  return eccentricityOutOfRange(readField(bits, field));
}

/** The fit of subframes 1 and 2, given as data, that are heard near `time`. */
export function fitOfSubframes([first, second]: readonly Bits[], time: GpsTime): Fit {
  const hours = lnavFitHours(readField(second, subframe2.fields.fitInterval), readField(first, subframe1.fields.iodc));
  return lnavFit(nearestTime(readField(second, subframe2.fields.toe), time), hours);
}

export function unusableLnavSet(set: readonly Bits[], time: GpsTime): Indication | undefined {
  const [first, second, third] = set;
  const [toc, toe] = [readField(first, subframe1.fields.toc), readField(second, subframe2.fields.toe)];
  if (toc !== toe) return unusable('20.3.4.4', `The toc of subframe 1 is ${toc}, but the toe of subframe 2 is ${toe}.`);
  return (
    wrongWeek(first, subframe1.fields.weekNumber, time) ??
    outOfRange('its toe', toe, 0, WEEK_SECONDS - 1) ??
    outsideFit(fitOfSubframes(set, time), time) ??
    impossibleEccentricity(second, subframe2.fields.e) ??
    outOfRange('the root of its semi-major axis', readField(second, subframe2.fields.sqrtA), MIN_SQRT_A, Infinity) ??
    outOfRange('the rate of its right ascension', readField(third, subframe3.fields.omegaDot), MIN_OMEGA_DOT, 0)
  );
}
