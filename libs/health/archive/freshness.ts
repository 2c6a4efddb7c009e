import { type GpsTime, HOUR_SECONDS, UPLOAD_OFFSET_SECONDS } from '#gps';
import type { RecordRead } from '../model/observations.js';

/** Whether the satellite may still be sending a set. Receivers go on repeating one long after it has stopped. */
export function isOnAir({ message, fitEnd }: Pick<RecordRead, 'message' | 'fitEnd'>, time: GpsTime): boolean {
  // A set is replaced this long before the end of its fit (IS-GPS-200 table 20-XII and 30.3.4.4).
  const replacedAt = fitEnd - (message === 'LNAV' ? 2 : 1) * HOUR_SECONDS;
  return time < replacedAt + UPLOAD_OFFSET_SECONDS;
}
