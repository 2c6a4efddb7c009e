import { CARRIER_OF, type GpsTime, HEALTH_BIT, type Signal, SIGNALS, WEEK_SECONDS } from '#gps';

interface FaultKind {
  readonly signals: readonly Signal[];
  readonly effect: string;
  /** The meaning, range and default of `value`, for the kinds that take one. */
  readonly value?: { readonly meaning: string; readonly min: number; readonly max: number; readonly usual?: number };
}

const CNAV: readonly Signal[] = ['L2C', 'L5'];
const LNAV: readonly Signal[] = ['L1CA'];
const LNAV_AND_CNAV: readonly Signal[] = ['L1CA', 'L2C', 'L5'];

function value(meaning: string, min: number, max: number, usual?: number): FaultKind['value'] {
  return { meaning, min, max, usual };
}

/** Up to `ura_index`, each is named after the reason code that it causes. */
export const SATELLITE_FAULTS = {
  crc_failure: { signals: CNAV, effect: 'every message fails its CRC' },
  parity_failure: { signals: LNAV, effect: 'words 3 to 10 fail parity' },
  toe_not_current: { signals: CNAV, effect: 'the data set of six hours ago is sent' },
  toe_toc_mismatch: { signals: CNAV, effect: 'toc is 300 s off' },
  top_mismatch: { signals: CNAV, effect: 'top in the clock messages is 300 s off' },
  iode_iodc_mismatch: { signals: LNAV, effect: 'subframe 3 has another IODE' },
  constant_bits: { signals: LNAV_AND_CNAV, effect: 'the data bits are all alike', value: value('the bit', 0, 1, 0) },
  bad_preamble: { signals: LNAV_AND_CNAV, effect: 'the preamble is 0x8A, and the check passes' },
  default_data: { signals: LNAV_AND_CNAV, effect: 'default data replaces the data set' },
  untrackable: { signals: SIGNALS, effect: 'the transmitter stops' },
  carrier_health_bit: {
    signals: CNAV,
    effect: "type 10, on both L2C and L5, sets the bit of the signal's carrier",
    value: value('other bits to set instead: 4 L1, 2 L2, 1 L5', 1, 7),
  },
  l1c_health_bit: { signals: ['L1C'], effect: 'subframe 2 sets its health bit' },
  health_word: { signals: LNAV, effect: 'subframe 1 has a health word', value: value('the word', 1, 63, 63) },
  alert_flag: { signals: LNAV_AND_CNAV, effect: 'the alert flag is raised' },
  ura_index: { signals: LNAV_AND_CNAV, effect: 'the accuracy is poor', value: value('the index', -16, 15, 15) },
  outage: { signals: SIGNALS, effect: 'set unhealthy as for maintenance, in the almanac too' },
  orbit_jump: {
    signals: SIGNALS,
    effect: 'an upload moves the broadcast orbit along the track',
    value: value('metres', -1e7, 1e7, 500),
  },
  clock_jump: {
    signals: SIGNALS,
    effect: 'an upload moves the broadcast clock',
    value: value('nanoseconds', -5e5, 5e5, 1000),
  },
  clock_step: {
    signals: [],
    effect: 'its clock steps, and the broadcast does not tell',
    value: value('nanoseconds', -5e5, 5e5, 100),
  },
  clock_ramp: {
    signals: [],
    effect: 'its clock runs off, and the broadcast does not tell',
    value: value('nanoseconds a second', -1000, 1000, 1),
  },
  almanac_unhealthy: { signals: [], effect: 'the almanac alone calls it unhealthy' },
  not_in_almanac: { signals: [], effect: 'a dummy page replaces its almanac' },
  configuration_code: { signals: [], effect: 'it is listed as another block', value: value('the code', 0, 7, 1) },
} as const satisfies Record<string, FaultKind>;

export const STATION_FAULTS = {
  lying: { signals: SIGNALS, effect: 'valid frames that say unhealthy and raise the alert flag' },
  noisy: { signals: SIGNALS, effect: 'frames have a bit error', value: value('the share of frames', 0, 1, 0.2) },
  dead: { signals: [], effect: 'sends nothing' },
  jammed: { signals: SIGNALS, effect: 'receives no frames, but still sends its position' },
  wrong_prn: { signals: SIGNALS, effect: "files each frame under the next satellite's PRN" },
  wrong_clock: { signals: [], effect: 'its clock is off', value: value('seconds ahead', -1e9, 1e9, WEEK_SECONDS) },
  spoofed: {
    signals: [],
    effect: 'its pseudoranges are those of another place',
    value: value('metres to the east', -1e5, 1e5, 100),
  },
} as const satisfies Record<string, FaultKind>;

export type SatelliteFaultKind = keyof typeof SATELLITE_FAULTS;
export type StationFaultKind = keyof typeof STATION_FAULTS;

interface FaultScope {
  /** Frames that end in `[from, to)` are affected. A missing end is open. */
  readonly from?: GpsTime;
  readonly to?: GpsTime;
  /** Without one, every signal that the kind applies to. */
  readonly signal?: Signal;
  readonly value?: number;
}

export interface SatelliteFault extends FaultScope {
  readonly kind: SatelliteFaultKind;
  readonly prn: number;
}

export interface StationFault extends FaultScope {
  readonly kind: StationFaultKind;
  readonly station: string;
  /** Affects the frames of this satellite only. */
  readonly prn?: number;
}

export type Fault = SatelliteFault | StationFault;

export const FAULT_KINDS: Readonly<Record<Fault['kind'], FaultKind>> = { ...SATELLITE_FAULTS, ...STATION_FAULTS };

export function isStationFault(fault: Fault): fault is StationFault {
  return Object.hasOwn(STATION_FAULTS, fault.kind);
}

export function isActive({ from = -Infinity, to = Infinity }: Fault, time: GpsTime): boolean {
  return from <= time && time < to;
}

export function valueOf(fault: Fault): number {
  return fault.value ?? FAULT_KINDS[fault.kind].value?.usual ?? 0;
}

/** Whether the fault changes the frames of a signal. */
export function touches(fault: Fault, signal: Signal): boolean {
  // Type 10 speaks of all three carriers, and is the same on both of its signals.
  const onBoth = fault.kind === 'carrier_health_bit' || (fault.kind === 'outage' && CNAV.includes(signal));
  return FAULT_KINDS[fault.kind].signals.includes(signal) && (onBoth || (fault.signal ?? signal) === signal);
}

/** The carrier health bits that `carrier_health_bit` or `outage` sets. */
export function carrierBitsOf({ kind, signal, value }: SatelliteFault): number {
  if (value !== undefined) return value;
  if (signal !== undefined) return HEALTH_BIT[CARRIER_OF[signal]];
  return HEALTH_BIT.L2 | HEALTH_BIT.L5 | (kind === 'outage' ? HEALTH_BIT.L1 : 0);
}

/** Throws if the fault is wrong in itself, whatever the satellites and stations. */
export function checkFault({ kind, signal, value, from = -Infinity, to = Infinity }: Fault): void {
  if (!Object.hasOwn(FAULT_KINDS, kind)) throw new Error(`There is no fault called ${JSON.stringify(kind)}.`);
  const { signals, value: range } = FAULT_KINDS[kind];
  if (signal !== undefined && !signals.includes(signal)) {
    throw new Error(
      `The fault ${kind} ${signals.length ? `applies to ${signals.join(', ')} only` : 'takes no signal'}.`,
    );
  }
  if (!(from < to)) throw new Error(`The fault ${kind} must end after it starts.`);
  if (kind === 'clock_ramp' && from === -Infinity) throw new Error('The fault clock_ramp needs a start: give from.');
  if (value === undefined) return;
  if (!range) throw new Error(`The fault ${kind} takes no value.`);
  if (!(value >= range.min && value <= range.max)) {
    throw new Error(`The value of ${kind} (${range.meaning}) must be from ${range.min} to ${range.max}.`);
  }
}
