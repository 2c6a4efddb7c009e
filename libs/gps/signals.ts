export const SIGNALS = ['L1CA', 'L1C', 'L2C', 'L5'] as const;
export type Signal = (typeof SIGNALS)[number];

export const CARRIERS = ['L1', 'L2', 'L5'] as const;
export type Carrier = (typeof CARRIERS)[number];

export const SIGNALS_ON: Readonly<Record<Carrier, readonly Signal[]>> = {
  L1: ['L1CA', 'L1C'],
  L2: ['L2C'],
  L5: ['L5'],
};
export const CARRIER_OF: Readonly<Record<Signal, Carrier>> = { L1CA: 'L1', L1C: 'L1', L2C: 'L2', L5: 'L5' };

/** The length of one frame, and so of one slot. */
export const FRAME_SECONDS: Readonly<Record<Signal, number>> = { L1CA: 6, L1C: 18, L2C: 12, L5: 6 };

/** An L1C frame is the TOI (9 bits), subframe 2 (600) and subframe 3 (274). */
export const FRAME_BITS: Readonly<Record<Signal, number>> = { L1CA: 300, L1C: 883, L2C: 300, L5: 300 };

/** Each carrier's place in the three health bits, as message type 10 and RINEX order them. */
export const HEALTH_BIT: Readonly<Record<Carrier, number>> = { L1: 4, L2: 2, L5: 1 };

export const PREAMBLE = 0x8b;
export const MAX_PRN = 63;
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
