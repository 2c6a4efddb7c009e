import type { GpsTime } from '#gps';
import type { Observation } from '#health';

/** In January 2048, where 32 bits of seconds end. */
export const LAST_STORABLE_TIME: GpsTime = 2 ** 31 - 1;

/** One time past the end would have the whole delivery refused. */
export function isStorable(observation: Observation): boolean {
  if (observation.type === 'notice') {
    const { issued, referenceIssued, start, stop } = observation.notice;
    return [issued, referenceIssued, start, stop].every((time = 0) => time <= LAST_STORABLE_TIME);
  }
  return (observation.type === 'record' ? observation.fitEnd : observation.time) <= LAST_STORABLE_TIME;
}
