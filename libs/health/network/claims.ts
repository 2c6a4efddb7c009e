import {
  almanacEntries,
  type AlmanacEntry,
  type Bits,
  configurationCodes,
  type Ephemeris,
  type GpsTime,
  hasPreamble,
  isSameSubframe,
  lnavPageId,
  PAGE_ID,
  pagePrnOffset,
  type Signal,
} from '#gps';
import type { BlockAddress, Track } from '../frames/blocks.js';
import type { FoldedBlock } from '../fold/fold.js';
import type { AlmanacRead } from '../model/observations.js';
import type { Slot } from '../fold/slots.js';

interface Origin {
  /** The PRN that broadcast it, or FILE_TRANSMITTER. */
  readonly transmitter: number;
  readonly source: Signal | AlmanacRead['format'];
  readonly time: GpsTime;
}

export interface ConfigurationClaim extends Origin {
  readonly kind: 'configuration';
  /** Index 0 is PRN 1. */
  readonly codes: readonly number[];
}

export interface AlmanacClaim extends Origin {
  readonly kind: 'almanac';
  readonly entries: readonly AlmanacEntry[];
}

/** A satellite's own orbit and clock, at the time when a new set of them became whole. */
export interface DataSetClaim extends Origin {
  readonly kind: 'data_set';
  readonly source: Signal;
  readonly ephemeris: Ephemeris;
}

/** What a winning frame or an almanac file says, beyond the health of the signal that carried it. */
export type Claim = ConfigurationClaim | AlmanacClaim | DataSetClaim;

export const FILE_TRANSMITTER = 0;

export function configurationClaims(track: Track, slots: readonly Slot[]): ConfigurationClaim[] {
  const claims: ConfigurationClaim[] = [];
  for (const { time, winner } of slots) {
    const claim = winner && configurationClaimOf(track, time, winner.bits);
    if (claim) claims.push(claim);
  }
  return claims;
}

/** `bits` are those of a valid frame. */
export function configurationClaimOf(
  { prn, signal }: Track,
  time: GpsTime,
  bits: Bits,
): ConfigurationClaim | undefined {
  const codes = signal === 'L1CA' ? lnavCodesIn(bits, prn) : configurationCodes({ signal, bits, valid: true }, prn);
  return codes && { kind: 'configuration', transmitter: prn, source: signal, time, codes };
}

let lastPage: { readonly bits: Bits; readonly offset: number; readonly codes: readonly number[] } | undefined;

/** Every satellite sends the same page for days, so the claims share one reading of it. */
function lnavCodesIn(bits: Bits, prn: number): readonly number[] | undefined {
  if (lnavPageId(bits) !== PAGE_ID.configuration || !hasPreamble(bits)) return undefined;
  const offset = pagePrnOffset(prn);
  if (lastPage?.offset === offset && isSameSubframe(lastPage.bits, bits)) return lastPage.codes;
  const codes = configurationCodes({ signal: 'L1CA', bits, valid: true }, prn);
  lastPage = codes && { bits, offset, codes };
  return codes;
}

export function almanacClaims({ prn, signal }: BlockAddress, slots: readonly Slot[]): AlmanacClaim[] {
  const claims: AlmanacClaim[] = [];
  for (const { time, winner } of slots) {
    const entries = winner && almanacEntries(winner, time, prn);
    if (entries?.length) claims.push({ kind: 'almanac', transmitter: prn, source: signal, time, entries });
  }
  return claims;
}

export function dataSetClaims({ prn, signal }: BlockAddress, { dataSets }: FoldedBlock): DataSetClaim[] {
  return dataSets.map(({ time, ephemeris }) => ({
    kind: 'data_set',
    transmitter: prn,
    source: signal,
    time,
    ephemeris,
  }));
}

export function fileClaims({ format, time, entries }: Omit<AlmanacRead, 'station'>): Claim[] {
  const origin = { transmitter: FILE_TRANSMITTER, source: format, time };
  const codes = new Array<number>(Math.max(0, ...entries.map(({ prn }) => prn))).fill(0);
  for (const { prn, configuration = 0 } of entries) codes[prn - 1] = configuration;
  const almanac: Claim = { kind: 'almanac', ...origin, entries };
  return codes.some((code) => code !== 0) ? [almanac, { kind: 'configuration', ...origin, codes }] : [almanac];
}
