import type { SatelliteState, SubjectState } from '#contract';
import { CARRIERS } from '#gps';
import type { UnusableCode } from '#health';

const UNUSABLE_NAMES: Readonly<Record<UnusableCode, string>> = {
  not_healthy: 'not healthy',
  carrier_unhealthy: 'its carrier is unhealthy',
  too_few_sites: 'too few sites back it',
  announced_outage: 'a NANU declares an outage',
  range_fault: 'its measured ranges are wrong',
  operator: 'set aside by an operator',
};

/** These rule out a whole satellite, whatever it broadcasts. */
const GROUNDS: readonly UnusableCode[] = ['announced_outage', 'range_fault', 'operator'];

export function whyUnusable(codes: readonly UnusableCode[]): string {
  return codes.map((code) => UNUSABLE_NAMES[code]).join(', ');
}

export function usableText({ usable, unusableBecause }: SubjectState): string {
  return usable ? 'Usable' : `Not usable: ${whyUnusable(unusableBecause)}`;
}

/** Why a satellite that looks healthy must not be used. Empty if nothing rules it out. */
export function groundsAgainst({ carriers }: SatelliteState): UnusableCode[] {
  const looksHealthy = CARRIERS.some((carrier) => carriers[carrier].status === 'healthy');
  return looksHealthy ? carriers.L1.unusableBecause.filter((code) => GROUNDS.includes(code)) : [];
}

/** It says that it is healthy, and its measured ranges rule it out. */
export function hasRangeFault(satellite: SatelliteState): boolean {
  return groundsAgainst(satellite).includes('range_fault');
}
