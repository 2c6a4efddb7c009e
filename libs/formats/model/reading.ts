import type { GpsTime, Signal } from '#gps';
import type { ContentRead, Observation } from '#health';
import type { RangingInput } from '#ranging';

export interface ReadOptions {
  /** The station of whatever does not name its own. */
  readonly station: string;
  /** Files everything under `station`, whatever the input names. */
  readonly forceStation?: boolean;
  /** The present, which only places truncated week numbers in their era and dates live RTCM. */
  readonly now: () => GpsTime;
  /** A time near the input's own, which places truncated week numbers instead. */
  readonly date?: GpsTime;
  /** The time that the station's stream is expected to have reached. It dates only frames that nothing else does. */
  readonly resumesAt?: GpsTime;
  /** An endless stream from a receiver: frames must not wait for input that may never come. */
  readonly live?: boolean;
  /** Hears of the digests that an export carries for the files that it was made from. */
  readonly knownContent?: (content: ContentRead) => void;
  /** The most that compressed input may expand to. */
  readonly maxExpandedBytes?: number;
  /** Is lent the bytes of every file, in order, once they are decompressed and in UTF-8. */
  readonly content?: (bytes: Uint8Array) => void;
  /** Takes pseudoranges, precise orbits and what goes with them. Without it they are passed over. */
  readonly ranging?: (input: RangingInput) => void;
}

/** A record or line that could not be read. */
export interface Problem {
  readonly line?: number;
  readonly cause: string;
}

export interface ReadSummary {
  /** The formats found, by the names that a user knows them by. */
  readonly formats: readonly string[];
  readonly bytes: number;
  /** GPS frames read, duplicates and failed ones included. */
  readonly frames: Readonly<Record<Signal, number>>;
  readonly failedFrames: number;
  readonly mislabelledFrames: number;
  readonly records: number;
  readonly almanacs: number;
  readonly notices: number;
  /** How many inputs of each type went to `ReadOptions.ranging`, if any did. */
  readonly ranging?: Readonly<Partial<Record<RangingInput['type'], number>>>;
  /** How much was passed over, by cause. */
  readonly skipped: Readonly<Record<string, number>>;
  /** The first of the lines and records that were skipped as unreadable. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
}

/** Bytes in, observations out. Any chunking of the bytes gives the same observations. */
export interface Reader {
  /** Throws an InputError when the input passes a limit or is plainly of a kind that holds nothing for us. */
  push(chunk: Uint8Array): Observation[];
  /** Returns what was held back. Throws an InputError if the whole input yielded nothing. */
  end(): Observation[];
  summary(): ReadSummary;
}

/** The same work in steps of a few milliseconds each, however far the input expands, for a program that must not block. */
export interface SteppedReader extends Reader {
  /** Yields each step's observations. Take every step before the next call, and leave the chunk as it is until then. */
  pushInSteps(chunk: Uint8Array): Iterable<Observation[]>;
  endInSteps(): Iterable<Observation[]>;
}

export class InputError extends Error {
  constructor(
    readonly kind: 'empty' | 'unknown_format' | 'no_gps_data' | 'too_large',
    message: string,
  ) {
    super(message);
  }
}
