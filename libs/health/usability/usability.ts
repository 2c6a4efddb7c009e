import { type Carrier, CARRIER_OF, type Signal, SIGNALS_ON } from '#gps';
import { isBadNews, isJudged, severityOf, type Status, type Verdict } from '../model/verdict.js';

// `status` says what a satellite broadcasts. `usable` is the one strict answer that a machine should act on.

export const UNUSABLE_CODES = [
  'not_healthy',
  'carrier_unhealthy',
  'too_few_sites',
  'announced_outage',
  'range_fault',
  'operator',
] as const;
export type UnusableCode = (typeof UNUSABLE_CODES)[number];

/** The default of the least number of sites that must back a usable signal. */
export const MIN_SITES = 1;

/** One satellite at one moment. */
export interface UsabilityFacts {
  /** With the number of sites that back each verdict now. */
  readonly signals: Readonly<Record<Signal, Verdict & { readonly sites: number }>>;
  readonly carriers: Readonly<Record<Carrier, Verdict>>;
  readonly minSites: number;
  /** What rules out the whole satellite, whatever it broadcasts. */
  readonly grounds: Readonly<Record<'announced_outage' | 'range_fault' | 'operator', boolean>>;
}

export interface Usability {
  readonly usable: boolean;
  readonly unusableBecause: UnusableCode[];
}

function usabilityOf(applies: Readonly<Record<UnusableCode, boolean>>): Usability {
  const unusableBecause = UNUSABLE_CODES.filter((code) => applies[code]);
  return { usable: unusableBecause.length === 0, unusableBecause };
}

export function signalUsability(signal: Signal, { signals, carriers, minSites, grounds }: UsabilityFacts): Usability {
  return usabilityOf({
    not_healthy: signals[signal].status !== 'healthy',
    carrier_unhealthy: carriers[CARRIER_OF[signal]].status === 'unhealthy',
    too_few_sites: signals[signal].sites < minSites,
    ...grounds,
  });
}

/** A signal on it is usable, and none on it has bad news. One that is only reported healthy has no signal to use. */
export function carrierUsability(
  carrier: Carrier,
  { signals, carriers, minSites, grounds }: UsabilityFacts,
): Usability {
  const own = SIGNALS_ON[carrier].map((signal) => signals[signal]);
  const { status } = carriers[carrier];
  const deciding = own.filter((signal) => status !== 'healthy' || signal.status === 'healthy');
  return usabilityOf({
    not_healthy: status !== 'healthy' || own.some((signal) => isBadNews(signal.status)),
    carrier_unhealthy: status === 'unhealthy',
    too_few_sites: deciding.every(({ sites }) => sites < minSites),
    ...grounds,
  });
}

/** The worst status of the signals on a carrier. A signal of which nothing is known counts only if all are so. */
export function worstOn(carrier: Carrier, signals: Readonly<Record<Signal, Verdict>>): Status {
  const own = SIGNALS_ON[carrier].map((signal) => signals[signal]);
  const judged = own.filter((signal) => isJudged(signal) && signal.status !== 'not_applicable');
  return (judged.length > 0 ? judged : own)
    .map(({ status }) => status)
    .reduce((a, b) => (severityOf(a) >= severityOf(b) ? a : b));
}
