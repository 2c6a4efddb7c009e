import { almanacPrns, bitsToHex, FRAME_BITS, type GpsTime } from '#gps';
import {
  BLOCK_SECONDS,
  type BlockAddress,
  configurationClaims,
  dataSetClaims,
  FILE_TRANSMITTER,
  fileClaims,
  type FoldedBlock,
  joinPeriods,
} from '#health';
import type { AlmanacFile } from '../database/entities.js';
import { type ClaimRow, type NewClaim, rowOfClaim, subjectsOf } from '../tables/claims.js';
import type { Revision } from '../tables/revision.js';
import { columns, query, write } from '../database/sql.js';
import { replacePages } from './almanac-pages.js';

export function claimsOfBlock(address: BlockAddress, folded: FoldedBlock): NewClaim[] {
  const { prn: transmitter, signal: source } = address;
  const claims = [...configurationClaims(address, folded.slots), ...dataSetClaims(address, folded)].map(rowOfClaim);
  for (const { time, winner } of folded.slots) {
    const prns = winner ? almanacPrns(winner, time, transmitter) : [];
    if (!winner || prns.length === 0) continue;
    const body = bitsToHex(winner.bits, FRAME_BITS[source]);
    claims.push({ kind: 'almanac', transmitter, source, time, subjects: subjectsOf(prns), body });
  }
  return claims;
}

function identity({ kind, transmitter, source, time, body }: ClaimRow): string {
  return `${kind} ${transmitter} ${source} ${time} ${body}`;
}

type Scope = Pick<ClaimRow, 'transmitter' | 'source'> & { readonly from: GpsTime; readonly to: GpsTime };

async function readScopes({ sql }: Revision, scopes: readonly Scope[]): Promise<(ClaimRow & { id: string })[]> {
  if (scopes.length === 0) return [];
  return query(
    sql,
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

/** Blocks that follow each other share one, as each scope is a search of its own. */
function scopesOfBlocks(blocks: readonly BlockAddress[]): Scope[] {
  return joinPeriods(
    blocks.map(({ prn, signal, start }) => ({
      transmitter: prn,
      source: signal,
      from: start,
      to: start + BLOCK_SECONDS,
    })),
    (a, b) => a.transmitter === b.transmitter && a.source === b.source,
  );
}

/** Makes `claims` the claims of these blocks. Returns those that came or went. */
export async function replaceBlockClaims(
  revision: Revision,
  blocks: readonly BlockAddress[],
  claims: readonly NewClaim[],
): Promise<ClaimRow[]> {
  const stored = await readScopes(revision, scopesOfBlocks(blocks));
  // An almanac page that version 0.1.0 gave a row of its own keeps it.
  const known = new Set(stored.filter(({ kind }) => kind === 'almanac').map(identity));
  const isPage = (claim: NewClaim): boolean =>
    claim.kind === 'almanac' && !(known.size > 0 && known.has(identity(claim)));
  const [pages, rows] = [claims.filter(isPage), claims.filter((claim) => !isPage(claim))];
  return [...(await replace(revision, stored, rows)), ...(await replacePages(revision, blocks, pages))];
}

async function replace(
  revision: Revision,
  stored: readonly (ClaimRow & { id: string })[],
  claims: readonly NewClaim[],
): Promise<ClaimRow[]> {
  const wanted = new Set(claims.map(identity));
  const gone = stored.filter((row) => !wanted.has(identity(row)));
  if (gone.length > 0) {
    const ids = gone.map(({ id }) => id);
    await write(revision.sql, 'UPDATE claim SET known_to = $2 WHERE id = ANY ($1)', [ids, revision.recordedAt]);
  }
  return [...gone, ...(await insertMissing(revision, stored, claims))];
}

function scopesOf(files: readonly AlmanacFile[]): Scope[] {
  return files.map(({ format, time }) => ({ transmitter: FILE_TRANSMITTER, source: format, from: time, to: time + 1 }));
}

function claimsOfFiles(files: readonly AlmanacFile[]): NewClaim[] {
  return files.flatMap(fileClaims).map(rowOfClaim);
}

/** Returns the claims that are new. */
export async function addFileClaims(revision: Revision, files: readonly AlmanacFile[]): Promise<ClaimRow[]> {
  return insertMissing(revision, await readScopes(revision, scopesOf(files)), claimsOfFiles(files));
}

/** `files` are all that count at the times of the `changed` ones. Returns the claims that came or went. */
export async function replaceFileClaims(
  revision: Revision,
  changed: readonly AlmanacFile[],
  files: readonly AlmanacFile[],
): Promise<ClaimRow[]> {
  return replace(revision, await readScopes(revision, scopesOf([...changed, ...files])), claimsOfFiles(files));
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
  await write(
    revision.sql,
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
