import type { SatelliteState, SubjectState } from '#contract';
import { type Carrier, CARRIER_OF, CARRIERS, type Signal, SIGNALS, SIGNALS_ON } from '#gps';
import { isFault, type Look, lookOf, worstLook } from './look.js';
import { SIGNAL_NAMES } from './labels.js';

/** A carrier or a signal. `query` names it in the API's routes and in the console's own. */
export interface Subject {
  readonly name: string;
  readonly short: string;
  readonly query: { readonly carrier?: Carrier; readonly signal?: Signal };
}

export function carrierSubject(carrier: Carrier): Subject {
  return { name: `${carrier} carrier`, short: carrier, query: { carrier } };
}

export function signalSubject(signal: Signal): Subject {
  return { name: `${SIGNAL_NAMES[signal]} signal`, short: SIGNAL_NAMES[signal], query: { signal } };
}

/** Each carrier, followed by the signals on it. */
export const SUBJECTS: readonly Subject[] = CARRIERS.flatMap((carrier) => [
  carrierSubject(carrier),
  ...SIGNALS_ON[carrier].map(signalSubject),
]);

export function isAbout({ query }: Subject, { carrier, signal }: { carrier?: string; signal?: string }): boolean {
  return query.carrier === carrier && query.signal === signal;
}

export function stateOf<State>(
  satellite: { carriers: Record<Carrier, State>; signals: Record<Signal, State> },
  { query }: Subject,
): State {
  return query.carrier ? satellite.carriers[query.carrier] : satellite.signals[query.signal as Signal];
}

export interface Fault {
  readonly subject: Subject;
  readonly state: SubjectState;
}

/** A carrier takes the best of its signals, so a signal's fault is listed too where its carrier does not show it. */
export function faultsOf(satellite: SatelliteState): Fault[] {
  const hidden = SIGNALS.filter((signal) => {
    const [own, carrier] = [lookOf(satellite.signals[signal]), lookOf(satellite.carriers[CARRIER_OF[signal]])];
    return worstLook([own, carrier]) !== carrier;
  });
  return [...CARRIERS.map(carrierSubject), ...hidden.map(signalSubject)]
    .map((subject) => ({ subject, state: stateOf(satellite, subject) }))
    .filter(({ state }) => isFault(lookOf(state)));
}

export function satelliteLook(satellite: SatelliteState): Look {
  const look = worstLook(SUBJECTS.map((subject) => lookOf(stateOf(satellite, subject))));
  return look === 'not_applicable' ? 'unknown' : look;
}

export function isObserved({ carriers }: SatelliteState): boolean {
  return Object.values(carriers).some(({ status }) => status !== 'unknown' && status !== 'not_applicable');
}

/** A lane of the timeline beside the subjects. Its bands are ranging states, in the looks of the statuses. */
export const RANGING: Subject = { name: 'ranging', short: 'Rng', query: {} };
