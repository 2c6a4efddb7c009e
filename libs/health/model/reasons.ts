interface ReasonTraits {
  /** Where it makes a signal unhealthy, it is an alarm of IS-GPS-200 6.4.6.2 and not the satellite's own statement. */
  readonly isAlarm: boolean;
  /** Interference at one place can cause it as well as the satellite can (IS-GPS-705 6.4.5.1.2 note 3). */
  readonly mayBeLocal: boolean;
}

const FAILED_CHECK: ReasonTraits = { isAlarm: true, mayBeLocal: true };
const ALARM: ReasonTraits = { isAlarm: true, mayBeLocal: false };
const OTHER: ReasonTraits = { isAlarm: false, mayBeLocal: false };

/** Every reason for a verdict, in the order in which a verdict lists them. */
export const REASONS = {
  crc_failure: FAILED_CHECK,
  parity_failure: FAILED_CHECK,
  toe_not_current: ALARM,
  toe_toc_mismatch: ALARM,
  top_mismatch: ALARM,
  iode_iodc_mismatch: ALARM,
  constant_bits: ALARM,
  bad_preamble: ALARM,
  default_data: ALARM,
  untrackable: ALARM,
  carrier_health_bit: OTHER,
  l1c_health_bit: OTHER,
  health_word: OTHER,
  alert_flag: OTHER,
  ura_index: OTHER,
  unusable_data_set: OTHER,
  incomplete_data: OTHER,
  not_observed: OTHER,
  not_in_configuration: OTHER,
} as const satisfies Record<string, ReasonTraits>;

export type ReasonCode = keyof typeof REASONS;
export const REASON_CODES = Object.keys(REASONS) as readonly ReasonCode[] as readonly [ReasonCode, ...ReasonCode[]];

export interface Reason {
  readonly code: ReasonCode;
  readonly clause: string;
  readonly detail: string;
}

export function compareReasons(a: Reason, b: Reason): number {
  return REASON_CODES.indexOf(a.code) - REASON_CODES.indexOf(b.code);
}

export function hasReason(
  { reasons }: { readonly reasons: readonly Pick<Reason, 'code'>[] },
  code: ReasonCode,
): boolean {
  return reasons.some((reason) => reason.code === code);
}

/** Bad news that is only one site's failed checks says as much about that site as about the satellite. */
export function mayBeLocal(codes: readonly ReasonCode[], confirmed: boolean): boolean {
  return !confirmed && codes.length > 0 && codes.every((code) => REASONS[code].mayBeLocal);
}
