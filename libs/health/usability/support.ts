import { byCarrier, type Carrier, type GpsTime, type Signal, SIGNALS_ON } from '#gps';
import { lastRepeatOf, vouchesUntil } from '../archive/freshness.js';
import type { RecordSet } from '../archive/record-sets.js';
import { backersSince } from '../fold/backing.js';
import { findingIn, winning } from '../fold/findings.js';
import { type Condition, recentSeconds, type SignalState } from '../fold/signal-state.js';
import { hasReason } from '../model/reasons.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { sameVerdict, type Status, type Verdict } from '../model/verdict.js';
import { CNAV_SIGNALS } from '../rules/broadcast-health.js';
import { RULES } from '../rules/index.js';
import { type DataSetFacts, factsOfFrames, factsOfRecord } from './data-set-facts.js';

// An interval lists everyone who ever backed its verdict. Whether to act on it depends on who backs it now.

/** What a signal's frames rest on at one moment. */
export interface FrameSupport {
  readonly verdict: Verdict;
  readonly stations: StationSet;
  /** The stations that back each carrier's health bit, where it is set. */
  readonly bitStations: Readonly<Record<Carrier, StationSet>>;
  readonly dataSet: DataSetFacts | undefined;
}

export function frameSupport(state: SignalState, signal: Signal, at: GpsTime): FrameSupport {
  const recent = recentSeconds(RULES[signal]);
  const backersOf = (conditions: readonly Condition[]): StationSet =>
    conditions.reduce((all, { backing, time }) => all | backersSince(backing, time - recent), NO_STATIONS);
  const winners = winning(state.conditions, signal);
  const since = (state.readers.at(0)?.time ?? at) - recent;
  // A station that was outvoted on one part of the set does not back the whole.
  const readers = backersSince(state.readers, since) & ~backersSince(state.dissenters, since);
  return {
    verdict: findingIn(state, signal, winners),
    stations: winners.length > 0 ? backersOf(winners) : state.oldestPart === null ? NO_STATIONS : readers,
    bitStations: byCarrier((carrier) => backersOf(state.conditions.filter((each) => each.carrier === carrier))),
    dataSet: factsOfFrames(state, signal, at),
  };
}

export type SatelliteSupport = Readonly<Partial<Record<Signal, FrameSupport>>>;

/** Undefined if the signal's own frames do not give this verdict, as when it is `untrackable`. */
export function signalBackers(verdict: Verdict, support: FrameSupport | undefined): StationSet | undefined {
  return support && sameVerdict(support.verdict, verdict) ? support.stations : undefined;
}

/** The same for a carrier. One that is only `reported` healthy is backed by those that hear the signal that vouches. */
export function carrierBackers(carrier: Carrier, verdict: Verdict, support: SatelliteSupport): StationSet | undefined {
  const supports = (signals: readonly Signal[]): FrameSupport[] => signals.flatMap((signal) => support[signal] ?? []);
  const backers = hasReason(verdict, 'carrier_health_bit')
    ? supports(CNAV_SIGNALS).map(({ bitStations }) => bitStations[carrier])
    : supports(verdict.basis === 'reported' ? CNAV_SIGNALS : SIGNALS_ON[carrier])
        .filter((each) => each.verdict.status === verdict.status)
        .map(({ stations }) => stations);
  return backers.length > 0 ? backers.reduce((all, stations) => all | stations) : undefined;
}

/** What an archive set rests on at one moment. */
export interface RecordSupport {
  /** The files and streams that back it. Only those that still vouch for it back its health. */
  readonly sources: readonly string[];
  readonly dataSet: DataSetFacts;
}

export function recordSupport(set: RecordSet, at: GpsTime, status: Status): RecordSupport {
  const backing = set.copies.filter((copy) => status !== 'healthy' || vouchesUntil(copy) > at);
  // A record's evidence is of the time when it was sent, or repeated on the air, and not of when it reached us.
  const repeats = set.copies.flatMap((copy) => lastRepeatOf(copy) ?? []).filter((time) => time <= at);
  const readAt = repeats.reduce((a, b) => Math.max(a, b), set.sentAt);
  return { sources: backing.map(({ station }) => station), dataSet: factsOfRecord(set, readAt, at) };
}
