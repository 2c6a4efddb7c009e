import type { Ecef, GpsTime } from '#gps';
import type { Delivery } from '#health';

/** What range monitoring reads, besides the positions and data sets that the health rules read too. */
export type RangingInput = EpochMeasured | IonosphereRead | PreciseEpochRead | AntennaRead;

/** A delivery may carry these beside its observations. */
export interface RangedDelivery extends Delivery {
  readonly ranging?: readonly RangingInput[];
}

/** One receiver's pseudoranges at one instant. */
export interface EpochMeasured {
  readonly type: 'epoch';
  readonly station: string;
  /** By the receiver's own clock, to a fraction of a second: its error is in the pseudoranges too. */
  readonly time: GpsTime;
  /** In PRN order. */
  readonly satellites: readonly Pseudoranges[];
}

/** Metres. */
export interface Pseudoranges {
  readonly prn: number;
  /** C/A, or P(Y) from a receiver that gives no C/A. */
  readonly l1: number;
  /** P(Y), tracked in any way. */
  readonly l2p?: number;
  readonly l2c?: number;
  readonly l5?: number;
  /** Of L1, in dB-Hz. */
  readonly strength?: number;
}

/** The coefficients of the broadcast ionosphere model (IS-GPS-200 20.3.3.5.1.7), in seconds and semicircles. */
export interface IonosphereRead {
  readonly type: 'ionosphere';
  readonly station: string;
  readonly time: GpsTime;
  readonly alpha: readonly number[];
  readonly beta: readonly number[];
}

/** One epoch of an SP3 file. */
export interface PreciseEpochRead {
  readonly type: 'precise';
  readonly station: string;
  readonly time: GpsTime;
  /** The antenna model that the header names, such as IGS14_2188. */
  readonly antennaModel?: string;
  readonly satellites: readonly PreciseState[];
}

export interface PreciseState {
  readonly prn: number;
  /** The centre of mass. */
  readonly position: Ecef;
  /** Seconds, without the relativistic term. Absent where the product has none. */
  readonly clock?: number;
}

/** One satellite's antenna in an ANTEX file, for the time in which that vehicle had that PRN. */
export interface AntennaRead {
  readonly type: 'antenna';
  readonly station: string;
  readonly prn: number;
  readonly svn: number;
  /** Such as IIR-M. */
  readonly block: string;
  /** Such as IGS14_2178. */
  readonly model?: string;
  readonly from: GpsTime;
  readonly to?: GpsTime;
  /** Metres from the centre of mass towards the Earth, on L1 and on L2. */
  readonly offsets: readonly [l1: number, l2: number];
}

/** A station's epochs are thinned to one in each slot of this length. */
export const EPOCH_SECONDS = 6;

/** A receiver's clock may lag by some milliseconds, so that it stamps the start of a slot as 59.994. */
const EARLY_SECONDS = 0.04;

export function epochSlot(time: GpsTime): number {
  return Math.floor((time + EARLY_SECONDS) / EPOCH_SECONDS);
}

/** The whole second at which an epoch counts. It lies within the epoch's slot. */
export function epochSecond(time: GpsTime): GpsTime {
  return Math.min(Math.round(time), (epochSlot(time) + 1) * EPOCH_SECONDS - 1);
}
