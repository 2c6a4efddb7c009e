import type { EntitySchema } from 'typeorm';
import type { GpsTime } from '#gps';
import { digestOf } from '../database/digest.js';
import type { AlmanacFile, StoredDocument } from '../database/entities.js';
import { columns, query, type Sql } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';

/** A notice or an almanac file, as one source sent it. */
export interface SentDocument<Body> {
  readonly body: Body;
  readonly source: string;
  readonly time: GpsTime | undefined;
}

/** Keeps each document once. Returns those that are new, and the sources that are new to any. */
export async function appendDocuments<Body>(
  revision: Revision,
  entity: EntitySchema<StoredDocument<Body>>,
  documents: readonly SentDocument<Body>[],
): Promise<{ added: Body[]; sources: string[] }> {
  if (documents.length === 0) return { added: [], sources: [] };
  const digests = documents.map(({ body }) => digestOf(body));
  const added = await query<{ body: Body }>(
    revision.sql,
    `INSERT INTO ${entity.options.name} (digest, body, recorded_at)
     SELECT digest, body, $3 FROM unnest($1::text[], $2::json[]) AS new (digest, body)
     ON CONFLICT DO NOTHING RETURNING body`,
    [digests, documents.map(({ body }) => JSON.stringify(body)), revision.recordedAt],
  );
  const sent = await query<{ source: string }>(
    revision.sql,
    `INSERT INTO document_source SELECT * FROM unnest($1::text[], $2::text[], $3::int[])
     ON CONFLICT DO NOTHING RETURNING source`,
    [
      digests,
      ...columns(
        documents,
        ({ source }) => source,
        ({ time }) => time ?? null,
      ),
    ],
  );
  revision.changed ||= added.length > 0;
  return { added: added.map(({ body }) => body), sources: [...new Set(sent.map(({ source }) => source))] };
}

/** A condition in SQL on a notice or an almanac file: some source of it is not excluded. */
export const DOCUMENT_COUNTS = 'digest NOT IN (SELECT digest FROM document_absence WHERE known_to IS NULL)';

export async function readAlmanacFiles(sql: Sql): Promise<AlmanacFile[]> {
  const rows = await query<{ body: AlmanacFile }>(sql, `SELECT body FROM almanac_file WHERE ${DOCUMENT_COUNTS}`);
  return rows.map(({ body }) => body);
}
