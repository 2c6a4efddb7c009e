import { cnavFit, type Fit, type GpsTime, HOUR_SECONDS, isUpload, lnavFit } from '#gps';
import { FUTURE_TOLERANCE_SECONDS } from '../frames/admission.js';
import type { RecordRead } from '../model/observations.js';

/** A record, with when it reached us. */
export interface DeliveredRecord extends RecordRead {
  /** The last time that it did. */
  readonly deliveredAt: GpsTime;
  /** The last time that a live stream brought it. */
  readonly repeatedAt?: GpsTime;
}

/** The steps in which the messages count toe (IS-GPS-200 tables 20-III and 30-I). */
const TOE_STEP_SECONDS = { LNAV: 16, CNAV: 300, CNV2: 300 };

/** Its message cannot carry it. Merged files hold CNAV sets that a logger has written as LNAV. */
export function isImpossible({ message, orbit }: RecordRead): boolean {
  return orbit.toe % TOE_STEP_SECONDS[message] !== 0;
}

/** Whether a record is evidence at all. Like a frame, it cannot be received before it is sent. */
export function isAdmitted(record: DeliveredRecord): boolean {
  return !isImpossible(record) && record.time <= record.deliveredAt + FUTURE_TOLERANCE_SECONDS;
}

export function fitOfRecord({ message, orbit: { toe }, fitEnd }: RecordRead): Fit {
  if (message !== 'LNAV') return { from: cnavFit(toe).from, to: fitEnd };
  const { from, to } = lnavFit(toe, Math.round((2 * (fitEnd - toe)) / HOUR_SECONDS));
  // Version 0.1.0 ended an upload's fit a few seconds before the hour.
  return { from, to: isUpload(message, toe) && (fitEnd - toe) % HOUR_SECONDS === 0 ? to : fitEnd };
}
