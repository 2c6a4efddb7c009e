import { DAY_SECONDS, type GpsTime } from '#gps';
import { type ImportKind, pooledIn, timeOfObservation } from '#health';
import type { RangedDelivery } from '#ranging';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql, write } from '../database/sql.js';

/** What one source sent in one batch, other than live. */
export interface ImportPiece {
  readonly source: string;
  readonly sender: string | null;
  readonly at: Date;
  first: GpsTime;
  last: GpsTime;
  readonly kinds: Set<ImportKind>;
}

export function importPiecesIn(deliveries: readonly RangedDelivery[], now: number): ImportPiece[] {
  const bySender = new Map<string | null, Map<string, ImportPiece>>();
  for (const delivery of deliveries) {
    if (delivery.live) continue;
    const { by: sender = null, receivedAt, ranging = [] } = delivery;
    const pieces = bySender.get(sender) ?? new Map<string, ImportPiece>();
    bySender.set(sender, pieces);
    const at = new Date(Math.min(receivedAt, now));
    const note = (source: string, kind: ImportKind, first = Infinity, last = -Infinity): void => {
      let piece = pieces.get(source);
      if (!piece) pieces.set(source, (piece = { source, sender, at, first, last, kinds: new Set() }));
      piece.kinds.add(kind);
      piece.first = Math.min(piece.first, first);
      piece.last = Math.max(piece.last, last);
    };
    const pooled = pooledIn(delivery);
    const { items } = pooled;
    for (let index = 0; index < items.length;) {
      const [{ type }, audience, end] = [items[index], pooled.audienceAt(index), pooled.endOfRun(index)];
      let [first, last] = [Infinity, -Infinity];
      for (; index < end; index++) {
        const time = timeOfObservation(items[index]);
        first = Math.min(first, time ?? first);
        last = Math.max(last, time ?? last);
      }
      for (const source of audience) note(source, type, first, last);
    }
    for (const each of ranging) {
      const time = 'time' in each ? each.time : undefined;
      note(each.station, 'ranging', time, time);
    }
  }
  return [...bySender.values()].flatMap((pieces) => [...pieces.values()]);
}

/**
 * A piece joins an import of the same source and sender that arrived within minutes of it. Frames and records must also
 * lie within a day of that import's, so that a file from another time stays an import of its own.
 */
const APPEND = `
WITH new AS (
  SELECT piece.*, (
    SELECT max(id) FROM import WHERE source = piece.source AND sender IS NOT DISTINCT FROM piece.sender
      AND last_at >= piece.at - interval '5 min' AND first_at <= piece.at + interval '5 min'
      AND (piece.kinds <@ '{notice,almanac}'
        OR coalesce(starts - ${DAY_SECONDS} <= piece.ends AND piece.starts - ${DAY_SECONDS} <= ends, true))) AS id
  FROM json_to_recordset($1) AS piece (source text, sender text, at timestamptz, starts int, ends int, kinds text[])),
joined AS (
  UPDATE import SET first_at = least(first_at, new.at), last_at = greatest(last_at, new.at),
    starts = least(import.starts, new.starts), ends = greatest(import.ends, new.ends),
    kinds = ARRAY(SELECT DISTINCT unnest(import.kinds || new.kinds) ORDER BY 1)
  FROM new WHERE import.id = new.id)
INSERT INTO import (source, sender, first_at, last_at, starts, ends, kinds)
SELECT source, sender, at, at, starts, ends, kinds FROM new WHERE id IS NULL`;

export async function appendImports(sql: Sql, pieces: readonly ImportPiece[]): Promise<void> {
  if (pieces.length === 0) return;
  const rows = pieces.map(({ first, last, kinds, ...piece }) => ({
    ...{ ...piece, kinds: [...kinds].sort() },
    ...(first <= last && { starts: storableTime(first), ends: storableTime(last + 1) }),
  }));
  await write(sql, APPEND, [JSON.stringify(rows)]);
}

export interface StoredImport {
  readonly id: string;
  readonly source: string;
  readonly sender: string | null;
  readonly at: Date | null;
  readonly from: GpsTime | null;
  readonly to: GpsTime | null;
  readonly kinds: ImportKind[];
}

export interface ImportFilter {
  readonly id?: string;
  readonly source?: string;
  /** Only those that are older than this one. */
  readonly after?: string;
  readonly limit: number;
}

/** The newest first. */
export function readImports(sql: Sql, { id, source, after, limit }: ImportFilter): Promise<StoredImport[]> {
  return query(
    sql,
    `SELECT id, source, sender, first_at AS at, starts AS from, ends AS to, kinds FROM import
     WHERE ($1::bigint IS NULL OR id = $1) AND ($2::text IS NULL OR source = $2) AND ($3::bigint IS NULL OR id < $3)
     ORDER BY id DESC LIMIT $4`,
    [id ?? null, source ?? null, after ?? null, limit],
  );
}
