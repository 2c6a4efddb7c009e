import { type BitRange, type Carrier, CARRIER_OF, formatUtc, type Signal } from '#gps';
import { NO_STATIONS, stationNumbers, type StationSet } from '../model/stations.js';
import type { Reason } from '../model/reasons.js';
import type { Basis, Interval, Status, Subject } from '../model/verdict.js';

export type SubjectView = { readonly signal: Signal } | { readonly carrier: Carrier };

/** An interval as `assess --json` and the API give it. */
export type IntervalView = SubjectView & {
  readonly prn: number;
  readonly status: Status;
  readonly from: string;
  readonly to: string;
  readonly reasons: readonly Reason[];
  readonly basis: Basis;
  readonly confirmed: boolean;
  readonly stations: readonly string[];
  readonly decidedBy: readonly { readonly signal: Signal; readonly time: string; readonly bits: readonly BitRange[] }[];
  /** The route that serves the frames in `decidedBy`; null where no frame decided. */
  readonly evidence: string | null;
};

export type StationNamer = (number: number) => string;

export function viewSubject(subject: Subject): SubjectView {
  const [kind, name] = subject.split(':');
  return kind === 'signal' ? { signal: name as Signal } : { carrier: name as Carrier };
}

export function carrierOfSubject(subject: Subject): Carrier {
  const view = viewSubject(subject);
  return 'carrier' in view ? view.carrier : CARRIER_OF[view.signal];
}

export function stationsOf({ joins }: Pick<Interval, 'joins'>): StationSet {
  return joins.reduce((all, { stations }) => all | stations, NO_STATIONS);
}

export function stationNames(interval: Interval, nameOf: StationNamer): string[] {
  return [...(interval.sources ?? stationNumbers(stationsOf(interval)).map(nameOf))].sort();
}

export function viewInterval(interval: Interval, nameOf: StationNamer): IntervalView {
  const stations = stationNames(interval, nameOf);
  return {
    prn: interval.prn,
    ...viewSubject(interval.subject),
    status: interval.status,
    from: formatUtc(interval.from),
    to: formatUtc(interval.to),
    reasons: interval.reasons.map(({ code, clause, detail }) => ({ code, clause, detail })),
    basis: interval.basis,
    confirmed: interval.confirmed,
    stations,
    decidedBy: interval.decidedBy.map(({ signal, time, bits }) => ({ signal, time: formatUtc(time), bits })),
    evidence: evidenceRoute(interval),
  };
}

function evidenceRoute({ prn, decidedBy }: Interval): string | null {
  if (decidedBy.length === 0) return null;
  const times = decidedBy.map(({ time }) => time);
  const { signal } = decidedBy[0];
  const filter = decidedBy.every((mark) => mark.signal === signal) ? `signal=${signal}&` : '';
  return `/v1/satellites/${prn}/frames?${filter}from=${formatUtc(Math.min(...times))}&to=${formatUtc(Math.max(...times) + 1)}`;
}
