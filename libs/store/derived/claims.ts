import { almanacEntries, bitsFromHex, bitsToHex, FRAME_BITS, type GpsTime, type Signal } from '#gps';
import {
  almanacClaims,
  BLOCK_SECONDS,
  type BlockAddress,
  type Claim,
  configurationClaims,
  dataSetClaims,
  FILE_TRANSMITTER,
  fileClaims,
  type FoldedBlock,
  type Slot,
} from '#health';
import type { AlmanacFile } from '../entities.js';
import type { Revision } from '../revision.js';
import { columns } from '../sql.js';

export interface ClaimRow extends Pick<Claim, 'kind' | 'transmitter' | 'source' | 'time'> {
  /** The codes as digits; a broadcast almanac's frame in hex, which is far shorter than its entries; else JSON. */
  readonly body: string;
}

export type NewClaim = ClaimRow & { readonly subjects: bigint };

export function subjectBit(prn: number): bigint {
  return 1n << BigInt(prn - 1);
}

function toRow(claim: Claim, frameAt: (time: GpsTime) => string): NewClaim {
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
  const entries = bits ? almanacEntries({ signal, bits, valid: true }, time) : JSON.parse(body);
  return { kind, transmitter, source, time, entries };
}

export function claimsOfBlock(address: BlockAddress, slots: readonly Slot[], folded: FoldedBlock): NewClaim[] {
  const frameAt = (time: GpsTime): string =>
    bitsToHex(slots.find((slot) => slot.time === time)?.winner?.bits ?? [], FRAME_BITS[address.signal]);
  const claims = [
    ...configurationClaims(address, slots),
    ...almanacClaims(address, slots),
    ...dataSetClaims(address, folded),
  ];
  return claims.map((claim) => toRow(claim, frameAt));
}

function identity({ kind, transmitter, source, time, body }: ClaimRow): string {
  return `${kind} ${transmitter} ${source} ${time} ${body}`;
}

type Scope = Pick<ClaimRow, 'transmitter' | 'source'> & { readonly from: GpsTime; readonly to: GpsTime };

async function readScopes({ sql }: Revision, scopes: readonly Scope[]): Promise<(ClaimRow & { id: string })[]> {
  if (scopes.length === 0) return [];
  return sql.query(
    `SELECT found.* FROM unnest($1::smallint[], $2::text[], $3::int[], $4::int[]) AS scope (transmitter, source, starts, ends),
       LATERAL (SELECT id, kind, transmitter, source, time, body FROM claim
         WHERE kind IN ('configuration', 'almanac', 'data_set') AND transmitter = scope.transmitter AND source = scope.source
           AND time >= scope.starts AND time < scope.ends AND known_to IS NULL OFFSET 0) found`,
    columns(
      scopes,
      ({ transmitter }) => transmitter,
      ({ source }) => source,
      ({ from }) => from,
      ({ to }) => to,
    ),
  );
}

/** Makes `claims` the claims of these blocks. Returns those that came or went. */
export async function replaceBlockClaims(
  revision: Revision,
  blocks: readonly BlockAddress[],
  claims: readonly NewClaim[],
): Promise<ClaimRow[]> {
  const stored = await readScopes(
    revision,
    blocks.map(({ prn, signal, start }) => ({
      transmitter: prn,
      source: signal,
      from: start,
      to: start + BLOCK_SECONDS,
    })),
  );
  const wanted = new Set(claims.map(identity));
  const gone = stored.filter((row) => !wanted.has(identity(row)));
  if (gone.length > 0) {
    const ids = gone.map(({ id }) => id);
    await revision.sql.query('UPDATE claim SET known_to = $2 WHERE id = ANY ($1)', [ids, revision.recordedAt]);
  }
  return [...gone, ...(await insertMissing(revision, stored, claims))];
}

/** Returns the claims that are new. */
export async function addFileClaims(revision: Revision, files: readonly AlmanacFile[]): Promise<ClaimRow[]> {
  const scopes = files.map(({ format, time }) => ({
    transmitter: FILE_TRANSMITTER,
    source: format,
    from: time,
    to: time + 1,
  }));
  const claims = files.flatMap(fileClaims).map((claim) => toRow(claim, () => ''));
  return insertMissing(revision, await readScopes(revision, scopes), claims);
}

async function insertMissing(
  revision: Revision,
  stored: readonly ClaimRow[],
  claims: readonly NewClaim[],
): Promise<ClaimRow[]> {
  const known = new Set(stored.map(identity));
  const added = claims.filter((claim) => !known.has(identity(claim)));
  if (added.length === 0) return added;
  revision.changed = true;
  await revision.sql.query(
    `INSERT INTO claim (kind, transmitter, source, time, subjects, body, known_from)
     SELECT *, $7 FROM unnest($1::text[], $2::smallint[], $3::text[], $4::int[], $5::bigint[], $6::text[])`,
    [
      ...columns(
        added,
        ({ kind }) => kind,
        ({ transmitter }) => transmitter,
        ({ source }) => source,
        ({ time }) => time,
        ({ subjects }) => String(subjects),
        ({ body }) => body,
      ),
      revision.recordedAt,
    ],
  );
  return added;
}
