import type { BitRange, Bits, Field, GpsTime, Signal } from '#gps';
import type { Profile, Reason, ReasonCode } from '../model/verdict.js';

/** Something amiss in a frame, and the bits that show it. */
export interface Indication {
  readonly reason: Reason;
  /** An alarm makes a signal unhealthy, and also discredits what it says of the carriers. */
  readonly rank: 'alarm' | 'unhealthy' | 'marginal';
  readonly bits: readonly BitRange[];
}

/** What one valid frame says, on its own. */
export interface Reading {
  /** The bits to read fields from; null if the frame must not be read for fields. */
  readonly fields: Bits | null;
  /** Its place in a set, if it has one. */
  readonly part: number | null;
  /** CNAV message type 0. */
  readonly isDefault: boolean;
  /** They last until a whole set has arrived after them. */
  readonly alarms: readonly Indication[];
  /** They last until this part is next received. */
  readonly conditions: readonly Indication[];
  /** It lasts until the next frame that can be read. */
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
  /** Judges a slot of which every copy failed, given the run that ended the slot before. */
  fail(copies: readonly Bits[], run: number): FailureRun;
}

export const NONE: readonly never[] = [];

export function indicate(
  rank: Indication['rank'],
  code: ReasonCode,
  clause: string,
  detail: string,
  bits: readonly BitRange[] = NONE,
): Indication {
  return { reason: { code, clause, detail }, rank, bits };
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
