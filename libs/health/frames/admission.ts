import { FRAME_SECONDS, type GpsTime } from '#gps';
import type { DatedFrame } from '../model/observations.js';

/** How far the clock of the machine that receives a frame may lag GPS time. */
export const FUTURE_TOLERANCE_SECONDS = 30;

/**
 * A frame cannot be received before it is sent. One that claims so is filed under the time of its arrival and counted
 * against its station, so that a wrong clock cannot write the future.
 */
export function admitFrame<Given extends DatedFrame>(frame: Given, receivedAt: GpsTime): Given {
  if (frame.time >= 0 && frame.time <= receivedAt + FUTURE_TOLERANCE_SECONDS) return frame;
  const slot = FRAME_SECONDS[frame.signal];
  return { ...frame, time: Math.floor(receivedAt / slot) * slot, mislabelled: 'time' };
}
