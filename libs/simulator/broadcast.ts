import type { Bits, GpsTime } from '#gps';
import type { Almanac } from './almanac.js';
import type { SatelliteFault } from './faults.js';

/** What one frame of one signal is made from. */
export interface Broadcast {
  readonly prn: number;
  /** The end of the frame. */
  readonly time: GpsTime;
  readonly dataSet: readonly Bits[];
  readonly almanac: Almanac;
  /** Whether CNAV and CNAV-2 carry the almanac too. */
  readonly cnavAlmanac: boolean;
  /** Those that touch this frame. */
  readonly faults: readonly SatelliteFault[];
}
