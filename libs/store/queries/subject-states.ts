import type { SatelliteState, SubjectState } from '#contract';
import { byCarrier, bySignal, formatUtc, type GpsTime, SIGNALS_ON, towOf, weekOf } from '#gps';
import {
  carrierUsability,
  hasReason,
  type OutageClass,
  signalUsability,
  type Standing,
  type Subject,
  type Usability,
  type UsabilityFacts,
  worstOn,
} from '#health';
import type { Backing } from './backing.js';
import type { IntervalOutline } from './last-intervals.js';
import type { AskedMoment } from './moment.js';

/** All that has been read about one carrier or signal. */
export interface SubjectFacts {
  readonly standing: Standing<IntervalOutline>;
  /** The last interval that had begun, whether or not it stands. */
  readonly last?: IntervalOutline;
  readonly backing?: Backing;
  readonly outage?: OutageClass;
}

export function viewSubjects(
  factsOf: (subject: Subject) => SubjectFacts,
  grounds: UsabilityFacts['grounds'],
  moment: AskedMoment,
): Pick<SatelliteState, 'carriers' | 'signals'> {
  const sitesOf = ({ standing, backing }: SubjectFacts): number => (standing.interval && backing ? backing.sites : 0);
  const signals = bySignal((signal) => ({
    ...factsOf(`signal:${signal}`).standing,
    sites: sitesOf(factsOf(`signal:${signal}`)),
  }));
  const carriers = byCarrier((carrier) => factsOf(`carrier:${carrier}`).standing);
  const facts = { signals, carriers, grounds, minSites: moment.head.minSites };
  return {
    carriers: byCarrier((carrier) => {
      const own = factsOf(`carrier:${carrier}`);
      // A carrier that only another carrier's signal vouches for has no sites of its own.
      const isVouched =
        own.standing.status === 'healthy' &&
        SIGNALS_ON[carrier].every((signal) => signals[signal].status !== 'healthy');
      return {
        ...viewState(own, carrierUsability(carrier, facts), isVouched ? 0 : sitesOf(own), moment),
        worst: worstOn(carrier, signals),
      };
    }),
    signals: bySignal((signal) =>
      viewState(factsOf(`signal:${signal}`), signalUsability(signal, facts), signals[signal].sites, moment),
    ),
  };
}

function viewState(facts: SubjectFacts, usability: Usability, sites: number, moment: AskedMoment): SubjectState {
  const { standing, backing, outage } = facts;
  const { status, reasons, basis, since, interval } = standing;
  const verdict = { status, reasons: [...reasons], basis, since: since === undefined ? null : formatUtc(since) };
  if (!interval) {
    const time = lastEvidence(facts, moment);
    const aged = time !== undefined && { lastEvidence: formatUtc(time), age: Math.floor(moment.at - time) };
    return { ...verdict, confirmed: false, ...aged, ...usability, sites, dataSet: null };
  }
  const confirmed = moment.isPresent ? (backing?.sites ?? 0) >= 2 : interval.confirmed;
  const dataSet = backing?.dataSet ? viewDataSet(backing.dataSet, moment.at) : null;
  return { ...verdict, confirmed, ...(outage && { outage }), ...usability, sites, dataSet };
}

function viewDataSet(facts: NonNullable<Backing['dataSet']>, at: GpsTime): SubjectState['dataSet'] {
  const { signal, issue, toe, top, fitEnd, readAt, ura, iaura, integrityStatus, extendedOperations } = facts;
  const epoch = (time: GpsTime): { time: string; week: number; tow: number } => ({
    time: formatUtc(time),
    week: weekOf(time),
    tow: towOf(time),
  });
  const metres = (value: number | null): number | null => (value === null ? null : Number(value.toFixed(2)));
  return {
    ...{ signal, issue, toe: epoch(toe), top: top === null ? null : epoch(top), fitEnd: formatUtc(fitEnd) },
    ...{
      age: Math.max(0, Math.floor(at - readAt)),
      ura: metres(ura),
      iaura: metres(iaura),
      integrityStatus,
      extendedOperations,
    },
  };
}

function lastEvidence({ last, backing }: SubjectFacts, { at, knownAt, head }: AskedMoment): GpsTime | undefined {
  if (!last || last.status === 'not_applicable') return undefined;
  // Records carry no stamp of when we learnt of them.
  if (last.basis === 'archive') return knownAt ? undefined : backing?.dataSet?.readAt;
  // That alarm lasts for as long as it has witnesses, and is marked with the last slot that was reported.
  if (hasReason(last, 'untrackable')) return last.decidedBy[0]?.time;
  return Math.min(at, Math.max(last.from, last.to - head.holdSeconds));
}
