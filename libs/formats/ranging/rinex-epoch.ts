import type { GpsTime } from '#gps';
import { calendarTime } from './calendar.js';
import type { ObservationHeader } from './rinex-header.js';

/** An event may leave the time blank. */
const EPOCH_LINE_2 = /^ ([ \d]\d(?: [ \d]\d){4}[ \d]{3}\.[ \d]{7}| {25}) {2}([0-6])([ \d]{2}\d)/;
const EPOCH_LINE_3 = /^>((?: {1,2}\d{1,4}){5} {1,3}\d\d?\.\d*| {28}) {1,4}([0-6]) {0,3}(\d{1,3})/;

export interface EpochLine {
  /** Undefined where it is blank or impossible. */
  readonly time: GpsTime | undefined;
  /** What follows: observations, header lines, or a list of cycle slips that looks like observations. */
  readonly kind: 'observations' | 'event' | 'slips';
  /** Of satellites, or of an event's lines. */
  readonly count: number;
}

export function parseEpochLine(line: string, { version, timeScale }: ObservationHeader): EpochLine | undefined {
  const match = (version < 3 ? EPOCH_LINE_2 : EPOCH_LINE_3).exec(line);
  if (!match) return undefined;
  const flag = Number(match[2]);
  const kind = flag <= 1 ? 'observations' : flag === 6 ? 'slips' : 'event';
  return { time: calendarTime(match[1], timeScale), kind, count: Number(match[3]) };
}

/** Of a satellite written as three characters; 0 for one of another system. Version 2 may leave the G out. */
export function gpsPrnAt(text: string, at: number): number {
  const system = text[at];
  return system === 'G' || system === 'g' || system === ' ' ? +text.slice(at + 1, at + 3) || 0 : 0;
}

/** One GPS satellite's values, in the order of the header's columns. A missing one is 0 or NaN. */
export interface Row {
  readonly prn: number;
  readonly values: number[];
}

/** Where the reader of a file's body sends what it finds. */
export interface BodyOutput {
  epoch(time: GpsTime, rows: readonly Row[]): void;
  problem(cause: string, lineNumber?: number): void;
}
