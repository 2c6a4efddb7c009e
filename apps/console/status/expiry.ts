import type { AnswerMoment, Constellation, SatelliteState, SubjectState } from '#contract';
import { parseTime } from '../time/format.js';

/** Whether a `validUntil` has passed. `age` counts from the request, so the browser's idea of the date plays no part. */
export function hasExpired({ at }: Pick<AnswerMoment, 'at'>, validUntil: string | null, age: number): boolean {
  return validUntil !== null && !(parseTime(at) + age < parseTime(validUntil));
}

/** Whether nothing in the answer holds any more. Its own `validUntil` is only that of its first verdict. */
export function hasWhollyExpired(answer: Constellation, age: number): boolean {
  return [answer, ...answer.satellites].every(({ validUntil }) => hasExpired(answer, validUntil, age));
}

/** Milliseconds until another part of the answer runs out; Infinity if none will. */
export function untilNextExpiry(answer: Constellation, age: number): number {
  const waits = [answer, ...answer.satellites].map(
    ({ validUntil }) => parseTime(validUntil) - parseTime(answer.at) - age,
  );
  return Math.min(...waits.filter((wait) => wait > 0));
}

/** The satellite with every verdict withdrawn. What it is not built to transmit stays so, and so does a range alarm. */
export function withdrawn<State extends SatelliteState>(satellite: State): State {
  const { carriers, signals } = satellite;
  const ranging = satellite.ranging.state === 'nominal' ? { state: 'not_monitored' } : satellite.ranging;
  return { ...satellite, witnesses: null, carriers: unknown(carriers), signals: unknown(signals), ranging };
}

function unknown<States extends Record<string, SubjectState>>(states: States): States {
  const nothing = { reasons: [], since: null, confirmed: false, evidence: null, stations: [], decidedBy: [] };
  const unusable = { usable: false, unusableBecause: ['not_healthy'], sites: 0, dataSet: null, worst: 'unknown' };
  return Object.fromEntries(
    Object.entries(states).map(([name, state]) => [
      name,
      state.status === 'not_applicable' ? state : { status: 'unknown', basis: 'observed', ...nothing, ...unusable },
    ]),
  ) as States;
}
