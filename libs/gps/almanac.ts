import type { Orbit } from './ephemeris.js';

/** What one almanac says of one satellite. A field that the message does not carry is absent. */
export interface AlmanacEntry {
  readonly prn: number;
  /** The six-bit LNAV health word, or the eight bits of an almanac page. */
  readonly healthWord?: number;
  /** The three carrier bits of CNAV and CNAV-2: see HEALTH_BIT. */
  readonly carrierHealth?: number;
  /** A dummy page stands where this satellite's almanac belongs. */
  readonly dummy?: true;
  readonly orbit?: Orbit;
}
