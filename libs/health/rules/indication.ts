import { type BitRange, type Bits, type Carrier, CARRIER_OF, type Field, type GpsTime, type Signal } from '#gps';
import type { Reason, ReasonCode } from '../model/reasons.js';
import type { Profile } from '../model/settings.js';

/** Something amiss in a frame, and the bits that show it. */
export interface Indication {
  readonly reason: Reason;
  /** An alarm makes a signal unhealthy, and also discredits what it says of the carriers. */
  readonly rank: 'alarm' | 'unhealthy' | 'marginal' | 'unusable';
  readonly bits: readonly BitRange[];
  /** For a health bit of type 10, the carrier that it speaks of, which may not be the signal's own. */
  readonly carrier?: Carrier;
}

/** What one valid frame says, on its own. */
export interface Reading {
  /** The bits to read fields from; null if the frame must not be read for fields. */
  readonly fields: Bits | null;
  /** Its place in a set, if it has one. */
  readonly part: number | null;
  /** CNAV message type 0. */
  readonly isDefault: boolean;
  /** What is amiss in the frame as a transmission. */
  readonly alarms: readonly Indication[];
  /** What its part of the set says of health and accuracy. */
  readonly conditions: readonly Indication[];
  readonly alert: Indication | null;
}

/** A value that the parts of one set must share. */
export interface Agreement {
  readonly code: ReasonCode;
  readonly clause: string;
  /** By part; null where the part does not carry it. */
  readonly values: readonly ({ readonly name: string; readonly field: Field } | null)[];
}

/** A run of failed checks, in the signal's own unit: messages or words. */
export interface FailureRun {
  readonly length: number;
  readonly alarms: readonly Indication[];
}

export interface SignalRules {
  readonly signal: Signal;
  readonly slotSeconds: number;
  readonly parts: number;
  /** The longest that a set may take to repeat, in seconds. */
  readonly interval: number;
  readonly agreements: readonly Agreement[];
  read(bits: Bits, time: GpsTime, profile: Profile): Reading;
  /** A valid frame's `Reading.part`, found quickly; undefined if its header may give an indication. */
  routinePart(bits: Bits): number | null | undefined;
  /**
   * Whether two frames that hold the same part of a set say the same to every rule, apart from their headers. Both are
   * as on the air, or both as `Reading.fields`. A repeat may go unread, so a rule that reads new bits must add them here.
   */
  isRepeat(bits: Bits, earlier: Bits): boolean;
  /**
   * Why a whole, consistent set must not be used at this time, if there is a reason. A set that may be used at two
   * times of one block may be used in between.
   */
  unusable(set: readonly Bits[], time: GpsTime): Indication | undefined;
  /** Judges a slot of which every copy failed, given the run that ended the slot before. */
  fail(copies: readonly Bits[], run: number): FailureRun;
}

/** Made from a list of objects, so that the engine does not find two kinds of array wherever this may stand for one. */
export const NONE: readonly never[] = [{} as never].slice(1);

export function indicate(
  rank: Indication['rank'],
  code: ReasonCode,
  clause: string,
  detail: string,
  bits: readonly BitRange[] = NONE,
): Indication {
  return { reason: { code, clause, detail }, rank, bits };
}

/** A health bit of another carrier says nothing of the signal that brings it. */
export function bearsOn({ carrier }: Pick<Indication, 'carrier'>, signal: Signal): boolean {
  return carrier === undefined || carrier === CARRIER_OF[signal];
}

/** A frame whose fields mean nothing. */
export function unreadable(alarms: readonly Indication[]): Reading {
  return { fields: null, part: null, isDefault: false, alarms, conditions: NONE, alert: null };
}

/** Joins two lists, with no new list where either is empty, as both nearly always are. */
export function both<T>(first: readonly T[], second: readonly T[]): readonly T[] {
  if (first.length === 0) return second;
  return second.length === 0 ? first : [...first, ...second];
}

export function binary(value: number, width: number): string {
  return value.toString(2).padStart(width, '0');
}
