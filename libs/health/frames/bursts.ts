import { FRAME_SECONDS, type GpsTime } from '#gps';

// Frames end together, every six seconds of GPS time, so live data comes in bursts. Work that can wait keeps to the
// lulls: it rests from just before a burst until that has been committed.

/** About as long as one piece of such work takes. */
const BEFORE_SECONDS = 0.4;
const BURST_SECONDS = 1.2;

/** 0 during a lull. */
export function secondsToLull(time: GpsTime): number {
  return Math.max(0, BEFORE_SECONDS + BURST_SECONDS - ((time + BEFORE_SECONDS) % FRAME_SECONDS.L1CA));
}
