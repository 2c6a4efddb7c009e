import { almanacEntries, bitsFromHex, FRAME_BITS, type GpsTime, type Signal } from '#gps';
import { type Claim, FILE_TRANSMITTER } from '#health';

export interface ClaimRow extends Pick<Claim, 'kind' | 'transmitter' | 'source' | 'time'> {
  /** The codes as digits; a broadcast almanac's frame in hex, which is far shorter than its entries; else JSON. */
  readonly body: string;
}

export type NewClaim = ClaimRow & { readonly subjects: bigint };

export function subjectBit(prn: number): bigint {
  return 1n << BigInt(prn - 1);
}

export function rowOfClaim(claim: Claim, frameAt: (time: GpsTime) => string): NewClaim {
  const { kind, transmitter, source, time } = claim;
  const row = (prns: readonly number[], body: string): NewClaim => {
    const subjects = prns.reduce((all, prn) => all | subjectBit(prn), 0n);
    return { kind, transmitter, source, time, subjects, body };
  };
  if (kind === 'configuration') return row([], claim.codes.join(''));
  if (kind === 'data_set') return row([transmitter], JSON.stringify(claim.ephemeris));
  const prns = claim.entries.map(({ prn }) => prn);
  return row(prns, transmitter === FILE_TRANSMITTER ? JSON.stringify(claim.entries) : frameAt(time));
}

export function claimOf({ kind, transmitter, source, time, body }: ClaimRow): Claim {
  if (kind === 'configuration') return { kind, transmitter, source, time, codes: [...body].map(Number) };
  const signal = source as Signal;
  if (kind === 'data_set') return { kind, transmitter, source: signal, time, ephemeris: JSON.parse(body) };
  const bits = transmitter === FILE_TRANSMITTER ? undefined : bitsFromHex(body, FRAME_BITS[signal]);
  const entries = bits ? almanacEntries({ signal, bits, valid: true }, time, transmitter) : JSON.parse(body);
  return { kind, transmitter, source, time, entries };
}
