import { type GpsTime, HOUR_SECONDS, type Orbit } from '#gps';
import type { Period } from '#health';

/** An upload's toe is set back from the nominal one: by 16 s in LNAV and 300 s in CNAV, as a rule. */
export const UPLOAD_OFFSET_SECONDS = 300;
/** Clocks and loggers round, so a set may seem to be heard just before its fit. */
const EARLY_SECONDS = 900;

/** IS-GPS-200 table 20-XII, for a set whose fit flag is 1. */
export function extendedFitHours(iodc: number): number {
  if (iodc >= 240 && iodc <= 247) return 8;
  if ((iodc >= 248 && iodc <= 255) || iodc === 496) return 14;
  return (iodc >= 497 && iodc <= 503) || iodc >= 1021 ? 26 : 6;
}

export function lnavFit(toe: GpsTime, hours: number): Period {
  const half = (hours * HOUR_SECONDS) / 2;
  return { from: onCutover(toe - half), to: toe + half };
}

/** IS-GPS-200 30.3.4.4: three hours, about a toe that is nominally 5400 s into an even hour. */
export function cnavFit(toe: GpsTime): Period {
  return { from: onCutover(toe - 5400), to: toe + 5400 + (toe % 7200 === 5400 ? 0 : UPLOAD_OFFSET_SECONDS) };
}

/**
 * An upload's fit would start just before that of the nominal set that it replaced, which would then override it.
 * Starting both on the hour leaves the choice to the rule that the worse of two records wins.
 */
function onCutover(start: GpsTime): GpsTime {
  const hour = Math.ceil(start / HOUR_SECONDS) * HOUR_SECONDS;
  return hour - start <= UPLOAD_OFFSET_SECONDS ? hour : start;
}

export function couldBeSentAt(time: GpsTime, fit: Period): boolean {
  return time >= fit.from - EARLY_SECONDS && time < fit.to;
}

/** GLONASS flies lower than this band; Galileo, QZSS and most of BeiDou higher. */
export function isGpsOrbit(orbit: Orbit): boolean {
  const { toe, a, e, ...terms } = orbit;
  const bounded = Object.values(terms).every((term) => Math.abs(term) < 1e6);
  return toe >= 0 && a > 25_800_000 && a < 27_700_000 && e >= 0 && e < 0.1 && bounded;
}
