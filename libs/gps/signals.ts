export const SIGNALS = ['L1CA', 'L1C', 'L2C', 'L5'] as const;
export type Signal = (typeof SIGNALS)[number];

export const CARRIERS = ['L1', 'L2', 'L5'] as const;
export type Carrier = (typeof CARRIERS)[number];

/** The navigation messages, by their names in RINEX. */
export const MESSAGES = ['LNAV', 'CNAV', 'CNV2'] as const;
export type NavigationMessage = (typeof MESSAGES)[number];

interface SignalTraits {
  readonly carrier: Carrier;
  readonly message: NavigationMessage;
  /** The length of one frame, and so of one slot. */
  readonly frameSeconds: number;
  readonly frameBits: number;
}

const SIGNAL_TRAITS: Readonly<Record<Signal, SignalTraits>> = {
  L1CA: { carrier: 'L1', message: 'LNAV', frameSeconds: 6, frameBits: 300 },
  // The TOI (9 bits), subframe 2 (600) and subframe 3 (274).
  L1C: { carrier: 'L1', message: 'CNV2', frameSeconds: 18, frameBits: 883 },
  L2C: { carrier: 'L2', message: 'CNAV', frameSeconds: 12, frameBits: 300 },
  L5: { carrier: 'L5', message: 'CNAV', frameSeconds: 6, frameBits: 300 },
};

export function bySignal<Value>(valueOf: (signal: Signal) => Value): Record<Signal, Value> {
  return { L1CA: valueOf('L1CA'), L1C: valueOf('L1C'), L2C: valueOf('L2C'), L5: valueOf('L5') };
}

/** Its place in SIGNALS. This runs on every frame, and takes a fraction of the time of a search. */
export function signalIndex(signal: Signal): number {
  return signal === 'L1CA' ? 0 : signal === 'L5' ? 3 : signal === 'L2C' ? 2 : 1;
}

export function byCarrier<Value>(valueOf: (carrier: Carrier) => Value): Record<Carrier, Value> {
  return Object.fromEntries(CARRIERS.map((carrier) => [carrier, valueOf(carrier)])) as Record<Carrier, Value>;
}

function trait<Name extends keyof SignalTraits>(name: Name): Readonly<Record<Signal, SignalTraits[Name]>> {
  return bySignal((signal) => SIGNAL_TRAITS[signal][name]);
}

export const CARRIER_OF = trait('carrier');
export const MESSAGE_OF = trait('message');
export const FRAME_SECONDS = trait('frameSeconds');
export const FRAME_BITS = trait('frameBits');
export const SIGNALS_ON: Readonly<Record<Carrier, readonly Signal[]>> = byCarrier((carrier) =>
  SIGNALS.filter((signal) => CARRIER_OF[signal] === carrier),
);

/** Each carrier's place in the three health bits, as message type 10 and RINEX order them. */
export const HEALTH_BIT: Readonly<Record<Carrier, number>> = { L1: 4, L2: 2, L5: 1 };

export const PREAMBLE = 0x8b;
export const MAX_PRN = 63;
/** The constellation uses the PRNs up to this. */
export const LAST_USUAL_PRN = 32;
export const EVERY_PRN: readonly number[] = Array.from({ length: MAX_PRN }, (_, index) => index + 1);

export function isPrn(value: number): boolean {
  return Number.isInteger(value) && value >= 1 && value <= MAX_PRN;
}

/** Reads `5`, `05` or `G05`. */
export function parsePrn(text: string): number | undefined {
  const prn = Number(/^g?(\d{1,2})$/i.exec(text.trim())?.[1]);
  return isPrn(prn) ? prn : undefined;
}

export function satelliteName(prn: number): string {
  return `G${String(prn).padStart(2, '0')}`;
}
