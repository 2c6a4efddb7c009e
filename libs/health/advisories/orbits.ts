import { clockOffset, distance, type GpsTime, HOUR_SECONDS, satellitePosition, type Signal, SIGNALS } from '#gps';
import type { DataSetClaim } from '../network/claims.js';
import type { Interval, Period } from '../model/verdict.js';
import { type Advisory, heardOn, overlaps } from './advisory.js';

// The thresholds are ours. Routine cutovers and uploads move an orbit by a few metres and a clock by a few nanoseconds.
const ORBIT_JUMP_METRES = 30;
const CLOCK_JUMP_NANOSECONDS = 50;
const ORBITS_DISAGREE_METRES = 50;

/** A jump is an instant, and is shown for as long as a data set is sent. */
const JUMP_SHOWN_SECONDS = 2 * HOUR_SECONDS;
/** A set becomes whole a little after the one before has run out, and one signal cuts over a little after another. */
const CUTOVER_SECONDS = 180;

/** The advisories at a time need the data sets of this long before it. */
export const DATA_SET_REACH_SECONDS = JUMP_SHOWN_SECONDS + 4 * HOUR_SECONDS + 2 * CUTOVER_SECONDS;

/** Outside its curve fit an ephemeris drifts off by itself (IS-GPS-200 20.3.4.4 and 30.3.4.4). */
function fitOf({ source, ephemeris: { orbit } }: DataSetClaim): Period {
  const half = (source === 'L1CA' ? 2 : 1.5) * HOUR_SECONDS + CUTOVER_SECONDS;
  return { from: orbit.toe - half, to: orbit.toe + half };
}

function fits(set: DataSetClaim, time: GpsTime): boolean {
  const { from, to } = fitOf(set);
  return from <= time && time < to;
}

function setsOn(dataSets: readonly DataSetClaim[], signal: Signal): DataSetClaim[] {
  return dataSets.filter(({ source }) => source === signal).sort((a, b) => a.time - b.time);
}

function metresApart(a: DataSetClaim, b: DataSetClaim, time: GpsTime): number {
  return distance(satellitePosition(a.ephemeris.orbit, time), satellitePosition(b.ephemeris.orbit, time));
}

/** Compares each data set with the one before it on the same signal, at the moment when it takes over. */
export function cutoverJumps(prn: number, dataSets: readonly DataSetClaim[]): Advisory[] {
  return SIGNALS.flatMap((signal) =>
    setsOn(dataSets, signal).flatMap((set, index, sets) => {
      const { time } = set;
      if (index === 0 || !fits(sets[index - 1], time) || !fits(set, time)) return [];
      const before = sets[index - 1];
      const metres = metresApart(before, set, time);
      const nanoseconds = 1e9 * (clockOffset(set.ephemeris.clock, time) - clockOffset(before.ephemeris.clock, time));
      const at = { prn, signal, from: time, to: time + JUMP_SHOWN_SECONDS };
      const jumps: Advisory[] = [];
      if (metres > ORBIT_JUMP_METRES) {
        const detail = `A new ${signal} data set puts the satellite ${Math.round(metres)} m from where the one before did.`;
        jumps.push({ code: 'orbit_jump', ...at, detail });
      }
      if (Math.abs(nanoseconds) > CLOCK_JUMP_NANOSECONDS) {
        const detail = `A new ${signal} data set moves the clock correction by ${Math.round(nanoseconds)} ns.`;
        jumps.push({ code: 'clock_jump', ...at, detail });
      }
      return jumps;
    }),
  );
}

/** Each set with the period in which it is the latest and within its fit. */
function inForce(dataSets: readonly DataSetClaim[], signal: Signal): (Period & { readonly set: DataSetClaim })[] {
  return setsOn(dataSets, signal).map((set, index, sets) => {
    const fit = fitOf(set);
    return { set, from: Math.max(set.time, fit.from), to: Math.min(sets.at(index + 1)?.time ?? Infinity, fit.to) };
  });
}

/** LNAV against CNAV and CNAV-2, while both signals are being received. */
export function orbitDisagreements(
  prn: number,
  intervals: readonly Interval[],
  dataSets: readonly DataSetClaim[],
): Advisory[] {
  const legacy = inForce(dataSets, 'L1CA');
  return SIGNALS.filter((signal) => signal !== 'L1CA').flatMap((signal) => {
    let first = 0;
    const apart = inForce(dataSets, signal).flatMap((modern) => {
      while (legacy[first + 1]?.set.time <= modern.set.time) first++;
      let end = first;
      while (legacy[end]?.set.time < modern.to) end++;
      return legacy.slice(first, end).flatMap((other) => {
        const [from, to] = [Math.max(modern.from, other.from), Math.min(modern.to, other.to)];
        const metres = from < to ? metresApart(modern.set, other.set, from) : 0;
        return metres > ORBITS_DISAGREE_METRES ? [{ from, to, metres }] : [];
      });
    });
    return overlaps(apart, overlaps(heardOn(intervals, 'L1CA'), heardOn(intervals, signal)))
      .filter(({ from, to }) => to - from > CUTOVER_SECONDS)
      .map((period): Advisory => {
        const during = apart.filter(({ from, to }) => from < period.to && period.from < to);
        const metres = Math.round(Math.max(...during.map((each) => each.metres)));
        const detail = `The ephemerides on L1CA and ${signal} put the satellite ${metres} m apart.`;
        return { code: 'orbits_disagree', prn, signal, ...period, detail };
      });
  });
}
