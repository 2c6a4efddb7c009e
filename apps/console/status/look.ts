import type { ReasonCode, Status } from '#health';

/** How a status is drawn. Pre-operational L5 is unhealthy, but has been so since launch and needs nobody. */
export type Look = Status | 'pre_operational';

export const LOOK_NAMES: Readonly<Record<Look, string>> = {
  healthy: 'Healthy',
  marginal: 'Marginal',
  unhealthy: 'Unhealthy',
  pre_operational: 'Unhealthy, pre-operational',
  unknown: 'Unknown',
  not_applicable: 'Not applicable',
};

const WORST_FIRST: readonly Look[] = [
  'unhealthy',
  'marginal',
  'healthy',
  'pre_operational',
  'unknown',
  'not_applicable',
];

export function lookOf({ status, outage }: { status: Status; outage?: { kind: string } | null }): Look {
  return status === 'unhealthy' && outage?.kind === 'pre_operational' ? 'pre_operational' : status;
}

export function isFault(look: Look): boolean {
  return look === 'unhealthy' || look === 'marginal';
}

export function worstLook(looks: readonly Look[]): Look {
  return WORST_FIRST.find((look) => looks.includes(look)) ?? 'unknown';
}

export const REASON_NAMES: Readonly<Record<ReasonCode | 'range_fault' | 'ephemeris_step', string>> = {
  crc_failure: 'CRC failures',
  parity_failure: 'Parity failures',
  toe_not_current: 'Ephemeris not current',
  toe_toc_mismatch: 'toe and toc differ',
  top_mismatch: 'top differs',
  iode_iodc_mismatch: 'IODE and IODC differ',
  constant_bits: 'Constant bits',
  bad_preamble: 'Bad preamble',
  default_data: 'Default data',
  untrackable: 'Untrackable',
  carrier_health_bit: 'Health bit set',
  l1c_health_bit: 'L1C health bit set',
  health_word: 'Health word set',
  alert_flag: 'Alert flag',
  ura_index: 'URA out of range',
  unusable_data_set: 'Unusable data set',
  incomplete_data: 'Incomplete data',
  not_observed: 'Not observed',
  not_in_configuration: 'Not transmitted',
  range_fault: 'Range fault',
  ephemeris_step: 'Ephemeris step',
};

export function reasonNames(reasons: readonly { code: keyof typeof REASON_NAMES }[]): string {
  return reasons.map(({ code }) => REASON_NAMES[code]).join(', ');
}
