import { FRAME_SECONDS, type GpsTime, lnavUraIndex, nearestTime, SEMICIRCLE, WEEK_SECONDS, weekOf } from '#gps';
import { type ReceiverSet, setOfSubframes } from './ephemerides.js';
import { fieldTable } from './field-table.js';
import { bigEndianWord } from './words.js';

/** GPSEPHEM, from the OEM7 manual. Angles are in radians. `tow` is the start of subframe 1. */
export const gpsEphem = fieldTable({
  prn: 'u4', tow: 'f8', health: 'u4', iode2: 'u4', iode3: 'u4', week: 'u4', zWeek: 'u4', toe: 'f8',
  a: 'f8', deltaN: 'f8', m0: 'f8', e: 'f8', omega: 'f8',
  cuc: 'f8', cus: 'f8', crc: 'f8', crs: 'f8', cic: 'f8', cis: 'f8',
  i0: 'f8', iDot: 'f8', omega0: 'f8', omegaDot: 'f8',
  iodc: 'u4', toc: 'f8', tgd: 'f8', af0: 'f8', af1: 'f8', af2: 'f8',
  antiSpoof: 'u4', meanMotion: 'f8', uraVariance: 'f8',
}); // prettier-ignore

const ANGLES = ['deltaN', 'm0', 'omega', 'i0', 'iDot', 'omega0', 'omegaDot'] as const;

/** The log has no fit flag, so the fit is taken to be the shortest. */
export function setOfGpsEphem(values: ReturnType<typeof gpsEphem.fromBytes>, logged: GpsTime): ReceiverSet {
  const { a, tow, uraVariance } = values;
  return withToeWeek(
    {
      ...values,
      ...Object.fromEntries(ANGLES.map((name) => [name, values[name] / SEMICIRCLE])),
      sqrtA: Math.sqrt(a),
      uraIndex: uraVariance >= 0 ? lnavUraIndex(Math.sqrt(uraVariance)) : NaN,
      fitFlag: 0,
      sentAt: (tow + FRAME_SECONDS.L1CA) % WEEK_SECONDS,
    },
    logged,
  );
}

/** RAWEPHEM: subframes 1 to 3, of 30 bytes each. */
export function setOfRawEphem(
  prn: number,
  week: number,
  subframes: readonly ArrayLike<number>[],
  logged: GpsTime,
): ReceiverSet {
  const set = setOfSubframes(prn, (subframe, word) => bigEndianWord(subframes[subframe], 3 * word) >>> 8);
  return withToeWeek({ ...set, week }, logged);
}

/** The header has the time at which the set was heard, which settles the week of a toe at the turn of one. */
function withToeWeek(set: ReceiverSet, logged: GpsTime): ReceiverSet {
  const week = weekOf(nearestTime(set.toe, logged));
  return Math.abs(week - set.week) === 1 ? { ...set, week } : set;
}
