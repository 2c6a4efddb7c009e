import { almanacEntries, bitsFromHex, FRAME_BITS, type Signal, SIGNALS } from '#gps';
import { type Claim, type DataSetClaim, FILE_TRANSMITTER, type Period } from '#health';
import { believedAt, query, type Sql } from '../database/sql.js';

export interface ClaimRow extends Pick<Claim, 'kind' | 'transmitter' | 'source' | 'time'> {
  /** The codes as digits; a broadcast almanac's frame in hex, which is far shorter than its entries; else JSON. */
  readonly body: string;
}

export type NewClaim = ClaimRow & { readonly subjects: bigint };

export function subjectsOf(prns: readonly number[]): bigint {
  return prns.reduce((all, prn) => all | (1n << BigInt(prn - 1)), 0n);
}

/** For any claim but a broadcast almanac. */
export function rowOfClaim(claim: Claim): NewClaim {
  const { kind, transmitter, source, time } = claim;
  const row = (prns: readonly number[], body: string): NewClaim => {
    return { kind, transmitter, source, time, subjects: subjectsOf(prns), body };
  };
  if (kind === 'configuration') return row([], claim.codes.join(''));
  if (kind === 'data_set') return row([transmitter], JSON.stringify(claim.ephemeris));
  return row(
    claim.entries.map(({ prn }) => prn),
    JSON.stringify(claim.entries),
  );
}

export function claimOf({ kind, transmitter, source, time, body }: ClaimRow): Claim {
  if (kind === 'configuration') return { kind, transmitter, source, time, codes: [...body].map(Number) };
  const signal = source as Signal;
  if (kind === 'data_set') return { kind, transmitter, source: signal, time, ephemeris: JSON.parse(body) };
  const bits = transmitter === FILE_TRANSMITTER ? undefined : bitsFromHex(body, FRAME_BITS[signal]);
  const entries = bits ? almanacEntries({ signal, bits, valid: true }, time, transmitter) : JSON.parse(body);
  return { kind, transmitter, source, time, entries };
}

/** The data sets of these satellites that became whole in a period, in time order. */
export async function readDataSets(
  sql: Sql,
  prns: readonly number[],
  period: Period,
  knownAt?: Date,
): Promise<DataSetClaim[]> {
  const rows = await query<ClaimRow>(
    sql,
    `SELECT kind, transmitter, source, time, body FROM claim
     WHERE kind = 'data_set' AND transmitter = ANY ($1::smallint[]) AND source = ANY ($2) AND time >= $3 AND time < $4
       AND ${believedAt('$5')} ORDER BY time`,
    [prns, SIGNALS, Math.floor(period.from), Math.ceil(period.to), knownAt ?? null],
  );
  return rows.map(claimOf) as DataSetClaim[];
}
