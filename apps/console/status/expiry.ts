import type { AnswerMoment, SatelliteState, SubjectState } from '#contract';
import { parseTime } from '../time/format.js';

/** Whether a `validUntil` has passed. `age` counts from the request, so the browser's idea of the date plays no part. */
export function hasExpired({ at }: Pick<AnswerMoment, 'at'>, validUntil: string | null, age: number): boolean {
  return validUntil !== null && !(parseTime(at) + age < parseTime(validUntil));
}

/** The satellite with every verdict withdrawn. What it is not built to transmit stays so. */
export function withdrawn<State extends SatelliteState>(satellite: State): State {
  return { ...satellite, witnesses: null, carriers: unknown(satellite.carriers), signals: unknown(satellite.signals) };
}

function unknown<States extends Record<string, SubjectState>>(states: States): States {
  const nothing = { reasons: [], since: null, confirmed: false, evidence: null, stations: [], decidedBy: [] };
  return Object.fromEntries(
    Object.entries(states).map(([name, state]) => [
      name,
      state.status === 'not_applicable' ? state : { status: 'unknown', basis: 'observed', ...nothing },
    ]),
  ) as States;
}
