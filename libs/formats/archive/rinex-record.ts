import {
  cnavFit,
  type Fit,
  type GpsTime,
  HOUR_SECONDS,
  lnavFit,
  lnavFitHours,
  lnavUraIndex,
  type NavigationMessage,
  nearestTime,
  type Orbit,
  WEEK_SECONDS,
} from '#gps';
import { MAX_RECORD_SECONDS, type RecordRead } from '#health';
import { couldBeSentAt, isGpsOrbit } from './fit.js';
import { isWholeIn } from './fortran.js';

export type Message = NavigationMessage;

export const ORBIT_LINES: Readonly<Record<Message, number>> = { LNAV: 7, CNAV: 8, CNV2: 9 };

export interface RinexRecord {
  readonly prn: number;
  readonly message: Message;
  readonly toc: GpsTime;
  /** af0, af1 and af2, as far as the epoch line holds them. */
  readonly clockTerms: readonly number[];
  /** The four fields of each orbit line: undefined where blank, NaN where unreadable. */
  readonly lines: (number | undefined)[][];
}

/** Line and field count from 1, as in the tables of the RINEX specification. */
type FieldAt = (line: number, field: number) => number | undefined;

/** The whole numbers below 16 that are a nominal accuracy. Any other is an index written in place of metres. */
const WHOLE_NOMINAL_METRES = [2, 4, 8, 11];
const ALERT_FLAG = 4;

/** The observation, or why there is none. */
export function readRinexRecord(record: RinexRecord, station: string): RecordRead | string {
  const { prn, message, toc, lines } = record;
  const at: FieldAt = (line, field) => lines[line - 1][field - 1];
  const orbit = orbitOf(record, at);
  if (Math.abs(orbit.toe - toc) > 4 * HOUR_SECONDS) return 'its toe is far from its clock epoch';
  if (!isGpsOrbit(orbit)) return 'its orbit is incomplete, unreadable or not that of a GPS satellite';
  const health = at(6, 2) ?? NaN;
  if (!isWholeIn(health, 0, message === 'CNAV' ? 7 : 255)) return 'its health is missing or out of range';
  const uraIndices = message === 'LNAV' ? lnavUra(at(6, 1)) : cnavUra(at(6, 1), at(5, 3));
  if (!uraIndices) return 'its accuracy is unreadable or out of range';

  const last = ORBIT_LINES[message];
  const fit = message === 'LNAV' ? lnavFit(orbit.toe, fitHours(at(7, 2), at(6, 4))) : cnavFit(orbit.toe);
  const time = transmissionTime(at(last, 1), orbit.toe, fit) ?? Math.max(0, fit.from);
  const flags = message === 'CNAV' ? (at(last, 3) ?? NaN) : NaN;
  return {
    type: 'record',
    station,
    prn,
    message,
    time,
    fitEnd: Math.min(fit.to, time + MAX_RECORD_SECONDS),
    health: healthBits(message, health),
    uraIndices,
    ...(isWholeIn(flags, 0, 7) && { alert: (flags & ALERT_FLAG) !== 0 }),
    orbit,
    ...rangingTerms(record, at),
  };
}

/** Health is still read from a record that lacks these. */
function rangingTerms({ message, toc, clockTerms }: RinexRecord, at: FieldAt): Partial<RecordRead> {
  const [af0, af1, af2] = clockTerms;
  const [issue = NaN, tgd = NaN] = [message === 'LNAV' ? at(6, 4) : at(3, 1), at(6, 3)];
  const [ned1 = NaN, ned2 = NaN] = message === 'LNAV' ? [] : [at(5, 4), at(6, 4)];
  const isSmall = (seconds: number): boolean => Math.abs(seconds) < 1;
  return {
    ...(isWholeIn(issue, 0, message === 'LNAV' ? 1023 : WEEK_SECONDS) && { issue }),
    ...([af0, af1, af2].every(isSmall) && { clock: { toc, af0, af1, af2 } }),
    ...(isSmall(tgd) && { tgd }),
    ...(isWholeIn(ned1, 0, 7) && isWholeIn(ned2, 0, 7) && { uraGrowthIndices: [ned1, ned2] }),
  };
}

/** The week field is left alone: writers give it modulo 1024, or for the transmission time. */
function orbitOf({ message, toc }: RinexRecord, at: FieldAt): Orbit {
  const term = (line: number, field: number): number => at(line, field) ?? NaN;
  const legacy = message === 'LNAV';
  return {
    toe: legacy ? nearestTime(Math.round(term(3, 1)), toc) : toc,
    a: term(2, 4) ** 2,
    aDot: legacy ? 0 : term(1, 1),
    deltaN: term(1, 3),
    deltaNDot: legacy ? 0 : term(5, 2),
    m0: term(1, 4),
    e: term(2, 2),
    omega: term(4, 3),
    omega0: term(3, 3),
    omegaDot: term(4, 4),
    i0: term(4, 1),
    iDot: term(5, 1),
    cuc: term(2, 1),
    cus: term(2, 3),
    crc: term(4, 2),
    crs: term(1, 2),
    cic: term(3, 2),
    cis: term(3, 4),
  };
}

/** Some writers reduce LNAV's word to 1 for "unhealthy", which as a word would be only marginal; some give eight bits. */
function healthBits(message: Message, health: number): number {
  if (message === 'LNAV') return health === 1 ? 63 : Math.min(health, 63);
  return message === 'CNV2' ? Math.min(health, 1) : health;
}

function lnavUra(accuracy: number | undefined): number[] | undefined {
  if (accuracy === undefined || accuracy < 0) return [];
  if (Number.isNaN(accuracy)) return undefined;
  if (isWholeIn(accuracy, 0, 15) && !WHOLE_NOMINAL_METRES.includes(accuracy)) return [accuracy];
  return [lnavUraIndex(accuracy)];
}

function cnavUra(elevationDependent: number | undefined, other: number | undefined): number[] | undefined {
  if (elevationDependent === undefined) return [];
  const indices = other === undefined ? [elevationDependent] : [elevationDependent, other];
  return indices.every((index) => isWholeIn(index, -16, 15)) ? indices : undefined;
}

/** Hours, or the broadcast flag in their place. */
function fitHours(written = 0, iodc = 0): number {
  if (written === 1) return lnavFitHours(1, iodc);
  return isWholeIn(written, 4, 146) ? written : 4;
}

/** Writers give 0, 0.9999e9 or the toe for unknown, and count from the week of either toe or transmission. */
function transmissionTime(written: number | undefined, toe: GpsTime, fit: Fit): GpsTime | undefined {
  if (!written || Math.abs(written) > 2 * WEEK_SECONDS) return undefined;
  const time = nearestTime(Math.round(written), toe);
  return time >= 0 && time !== toe && couldBeSentAt(time, fit) ? time : undefined;
}
