import type { NavigationMessage } from './signals.js';
import { type GpsTime, HOUR_SECONDS } from './time.js';

/** The curve fit of a data set: the time over which its orbit and clock are good, `[from, to)`. */
export interface Fit {
  readonly from: GpsTime;
  readonly to: GpsTime;
}

/** An upload's toe is set back from the nominal one: by 16 s in LNAV and 300 s in CNAV, as a rule. */
export const UPLOAD_OFFSET_SECONDS = 300;

const CNAV_HALF_FIT_SECONDS = 5400;

/** IS-GPS-200 table 20-XII. */
export function lnavFitHours(fitFlag: number, iodc: number): number {
  if (fitFlag === 0) return 4;
  if (iodc >= 240 && iodc <= 247) return 8;
  if ((iodc >= 248 && iodc <= 255) || iodc === 496) return 14;
  return (iodc >= 497 && iodc <= 503) || iodc >= 1021 ? 26 : 6;
}

export function lnavFit(toe: GpsTime, hours: number): Fit {
  const half = (hours * HOUR_SECONDS) / 2;
  return { from: onCutover(toe - half), to: onCutover(toe + half) };
}

/** IS-GPS-200 30.3.4.4: three hours, about a toe that is nominally 5400 s into an even hour. CNAV-2 does the same. */
export function cnavFit(toe: GpsTime): Fit {
  const end = CNAV_HALF_FIT_SECONDS + (isUpload('CNAV', toe) ? UPLOAD_OFFSET_SECONDS : 0);
  return { from: onCutover(toe - CNAV_HALF_FIT_SECONDS), to: toe + end };
}

/** The first sets after an upload show it by a toe that is off the usual grid (IS-GPS-200 20.3.4.5 and 30.3.4.5). */
export function isUpload(message: NavigationMessage, toe: GpsTime): boolean {
  return message === 'LNAV' ? toe % HOUR_SECONDS !== 0 : toe % (2 * HOUR_SECONDS) !== CNAV_HALF_FIT_SECONDS;
}

/** An upload's toe is a little early, but its fit starts and ends on the hour, like that of the set it replaces. */
function onCutover(time: GpsTime): GpsTime {
  const hour = Math.ceil(time / HOUR_SECONDS) * HOUR_SECONDS;
  return hour - time <= UPLOAD_OFFSET_SECONDS ? hour : time;
}
