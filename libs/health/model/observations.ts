import type { AlmanacEntry, Clock, Ecef, Frame, GpsTime, NavigationMessage, Orbit } from '#gps';

/** Everything that navhealth learns from outside. History is a function of the set of these. */
export type Observation = FrameReceived | StationLocated | RecordRead | AlmanacRead | NoticeRead;

/** What an import can hold. */
export const IMPORT_KINDS = ['frame', 'position', 'record', 'almanac', 'notice', 'ranging'] as const;
export type ImportKind = (typeof IMPORT_KINDS)[number];

/** The time by which a retraction finds it. Undefined if it bears none that can be believed. */
export function timeOfObservation(observation: Observation | DatedFrame): GpsTime | undefined {
  if (observation.type === 'notice')
    return observation.notice.issued ?? observation.notice.start ?? observation.notice.stop;
  return observation.type === 'frame' && observation.mislabelled ? undefined : observation.time;
}

/** An observation, or what is known of where observations came from. */
export type Evidence = Observation | ContentRead;

/** Follows the observations of a whole file. Files with one digest are one source, whatever their names. */
export interface ContentRead {
  readonly type: 'content';
  readonly station: string;
  /** Of the bytes, once they are decompressed. */
  readonly digest: string;
}

export interface FrameReceived extends DatedFrame {
  readonly station: string;
}

/** A frame as any station may have received it. */
export interface DatedFrame extends Frame {
  readonly type: 'frame';
  /** The satellite that the receiver filed it under. */
  readonly prn: number;
  /** The end of the frame, in whole seconds. */
  readonly time: GpsTime;
  /** The frame contradicts the receiver's label: it is kept and counted against the station, but not judged. */
  readonly mislabelled?: 'prn' | 'time';
}

/** A position counts from an hour before its time until a day after, so a stream repeats it every hour. */
export interface StationLocated {
  readonly type: 'position';
  readonly station: string;
  /** Whole seconds. */
  readonly time: GpsTime;
  readonly position: Ecef;
}

/** One ephemeris record of a RINEX file or an RTCM 1019 message. */
export interface RecordRead {
  readonly type: 'record';
  readonly station: string;
  readonly prn: number;
  readonly message: NavigationMessage;
  /** The transmission time, or the start of the fit where that is unknown or implausible. Whole seconds. */
  readonly time: GpsTime;
  /** The end of the fit: whole seconds, after `time` and at most MAX_RECORD_SECONDS after it. */
  readonly fitEnd: GpsTime;
  /** LNAV: the six-bit word. CNAV: the three carrier bits. CNV2: the L1C bit. */
  readonly health: number;
  /** LNAV: the URA index. Otherwise URA_ED, then URA_NED0. Empty where the record gives none. */
  readonly uraIndices: readonly number[];
  readonly alert?: boolean;
  readonly orbit: Orbit;
  // Version 0.1.0 kept none of the following, and a file may leave them blank.
  /** Tells apart two sets with one toe. LNAV: the IODC. Otherwise top, in seconds of the week. */
  readonly issue?: number;
  readonly clock?: Clock;
  /** The group delay between L1 and L2, in seconds. */
  readonly tgd?: number;
  /** CNAV and CNAV-2: the indices URA_NED1 and URA_NED2. */
  readonly uraGrowthIndices?: readonly [ned1: number, ned2: number];
}

export const MAX_RECORD_SECONDS = 2 * 86_400;

/** A whole YUMA or SEM almanac. */
export interface AlmanacRead {
  readonly type: 'almanac';
  readonly station: string;
  readonly format: 'YUMA' | 'SEM';
  /** The time of applicability, in whole seconds. */
  readonly time: GpsTime;
  /** SEM adds the configuration code (0 to 7) and the space vehicle number. */
  readonly entries: readonly (AlmanacEntry & { readonly configuration?: number; readonly svn?: number })[];
}

export interface NoticeRead {
  readonly type: 'notice';
  readonly station: string;
  readonly notice: Notice;
}

/** A Notice Advisory to Navstar Users. */
export interface Notice {
  /** YYYYNNN. */
  readonly number: number;
  /** FCSTDV, UNUSUFN, GENERAL and so on. */
  readonly kind: string;
  readonly issued?: GpsTime;
  /** The number of the notice that this one follows up. */
  readonly reference?: number;
  readonly referenceIssued?: GpsTime;
  readonly prn?: number;
  readonly svn?: number;
  readonly start?: GpsTime;
  readonly stop?: GpsTime;
  readonly subject?: string;
  readonly text: string;
}

/** Observations that reached an ingest service together. */
export interface Delivery {
  /** Unix milliseconds. */
  readonly receivedAt: number;
  /** From a receiver's stream rather than a file, so that its delay says something about the station. */
  readonly live: boolean;
  /** The name of the token that pushed it, unless it is live. */
  readonly by?: string;
  readonly observations: readonly Observation[];
  /** Of the files that end with this delivery. */
  readonly contents?: readonly ContentRead[];
}
