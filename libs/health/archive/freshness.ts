import { type GpsTime, HOUR_SECONDS, UPLOAD_OFFSET_SECONDS } from '#gps';
import type { RecordRead } from '../model/observations.js';
import type { DeliveredRecord } from './admission.js';

/** Whether the satellite may still be sending a set. Receivers go on repeating one long after it has stopped. */
export function isOnAir({ message, fitEnd }: Pick<RecordRead, 'message' | 'fitEnd'>, time: GpsTime): boolean {
  // A set is replaced this long before the end of its fit (IS-GPS-200 table 20-XII and 30.3.4.4).
  const replacedAt = fitEnd - (message === 'LNAV' ? 2 : 1) * HOUR_SECONDS;
  return time < replacedAt + UPLOAD_OFFSET_SECONDS;
}

/** A record holds for hours, in which the satellite may fail. A live repeat vouches for its health only this long. */
export const REPEAT_LIFE_SECONDS = 300;

/** When a live stream last repeated a set that was still on the air. */
export function lastRepeatOf(record: DeliveredRecord): GpsTime | undefined {
  return record.repeatedAt !== undefined && isOnAir(record, record.repeatedAt) ? record.repeatedAt : undefined;
}

/** A record says nothing of health after it reached us, unless a stream is there to bring the next one. */
export function vouchesUntil(record: DeliveredRecord): GpsTime {
  return Math.max(record.deliveredAt, (lastRepeatOf(record) ?? -Infinity) + REPEAT_LIFE_SECONDS);
}
