import { type EntitySchema, IsNull, LessThanOrEqual, Not } from 'typeorm';
import type { StoredDocument } from '../database/entities.js';
import { digestOf } from '../database/digest.js';
import type { Revision } from '../tables/revision.js';
import { columns, query, type Sql } from '../database/sql.js';

/** Keeps notices or almanac files, and returns those that are new. */
export async function appendDocuments<Body>(
  revision: Revision,
  entity: EntitySchema<StoredDocument<Body>>,
  bodies: readonly Body[],
): Promise<Body[]> {
  if (bodies.length === 0) return [];
  const added = await query<{ body: Body }>(
    revision.sql,
    `INSERT INTO ${entity.options.name} (digest, body, recorded_at)
     SELECT digest, body, $3 FROM unnest($1::text[], $2::json[]) AS new (digest, body)
     ON CONFLICT DO NOTHING RETURNING body`,
    [...columns(bodies, digestOf, (body) => JSON.stringify(body)), revision.recordedAt],
  );
  revision.changed ||= added.length > 0;
  return added.map(({ body }) => body);
}

export async function readDocuments<Body>(
  sql: Sql,
  entity: EntitySchema<StoredDocument<Body>>,
  knownAt?: Date,
): Promise<Body[]> {
  const documents = sql.getRepository(entity as EntitySchema<StoredDocument<unknown>>);
  const rows = await documents.findBy({ recordedAt: knownAt ? LessThanOrEqual(knownAt) : Not(IsNull()) });
  return rows.map(({ body }) => body as Body);
}
