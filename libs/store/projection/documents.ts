import { type AlmanacFile, AlmanacFileEntity, NoticeEntity } from '../database/entities.js';
import { query } from '../database/sql.js';
import type { Batch } from '../log/batch.js';
import { appendDocuments, DOCUMENT_COUNTS } from '../log/documents.js';
import type { ClaimRow } from '../tables/claims.js';
import type { Revision } from '../tables/revision.js';
import { addFileClaims, replaceFileClaims } from './claims.js';

/** Keeps the notices and almanac files of a batch. Returns the claims that came or went. */
export async function takeDocuments(revision: Revision, { notices, almanacs }: Batch): Promise<ClaimRow[]> {
  const ofNotices = await appendDocuments(revision, NoticeEntity, notices);
  const ofAlmanacs = await appendDocuments(revision, AlmanacFileEntity, almanacs);
  const claims = await addFileClaims(revision, ofAlmanacs.added);
  return [...claims, ...(await reviewDocuments(revision, [...ofNotices.sources, ...ofAlmanacs.sources]))];
}

/** A document that bears no time goes with any exclusion of its source. */
const REVIEW = `
WITH found AS (
  SELECT digest, bool_and(EXISTS (
    SELECT FROM exclusion WHERE name = source AND (time IS NULL OR (starts <= time AND time < ends)))) AS is_out
  FROM document_source WHERE digest IN (SELECT digest FROM document_source WHERE source = ANY ($1))
    AND (EXISTS (SELECT FROM exclusion) OR EXISTS (SELECT FROM document_absence WHERE known_to IS NULL))
  GROUP BY digest),
back AS (
  UPDATE document_absence SET known_to = $2 WHERE known_to IS NULL AND digest IN (SELECT digest FROM found WHERE NOT is_out)
  RETURNING digest),
gone AS (
  INSERT INTO document_absence (digest, known_from) SELECT digest, $2 FROM found
  WHERE is_out AND NOT EXISTS (SELECT FROM document_absence WHERE digest = found.digest AND known_to IS NULL)
  RETURNING digest)
SELECT body FROM (TABLE back UNION TABLE gone) changed LEFT JOIN almanac_file USING (digest)`;

/** Takes out the documents of these sources that no other source has, or puts them back. Returns the claims that came or went. */
export async function reviewDocuments(revision: Revision, sources: readonly string[]): Promise<ClaimRow[]> {
  if (sources.length === 0) return [];
  const { sql, recordedAt } = revision;
  const changed = await query<{ body: AlmanacFile | null }>(sql, REVIEW, [sources, recordedAt]);
  revision.changed ||= changed.length > 0;
  const almanacs = changed.flatMap(({ body }) => body ?? []);
  if (almanacs.length === 0) return [];
  // Another file of the same time may make the same claims.
  const left = await query<{ body: AlmanacFile }>(
    sql,
    `SELECT body FROM almanac_file WHERE digest IN (SELECT digest FROM document_source WHERE time = ANY ($1))
       AND ${DOCUMENT_COUNTS}`,
    [almanacs.map(({ time }) => time)],
  );
  return replaceFileClaims(
    revision,
    almanacs,
    left.map(({ body }) => body),
  );
}
