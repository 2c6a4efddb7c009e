import type { SetAside } from '#contract';
import { formatUtc, fromUnixMs, type GpsTime } from '#gps';
import type { Period } from '#health';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';

export interface SetAsideRow extends Period {
  readonly id: string;
  readonly prn: number;
  readonly note: string;
  readonly author: string;
  readonly lifted_at: Date | null;
  readonly lifted_by: string | null;
}

export const SET_ASIDE_FIELDS = 'id, prn, starts AS from, ends AS to, note, author, lifted_at, lifted_by';

function liftedAt({ lifted_at: at }: SetAsideRow): GpsTime {
  return at ? Math.floor(fromUnixMs(at.getTime())) : Infinity;
}

export function viewSetAside(row: SetAsideRow): SetAside {
  const { id, prn, from, to, note, author, lifted_by: by } = row;
  const lifted = by === null ? null : { at: formatUtc(liftedAt(row)), by };
  return { id, prn, from: formatUtc(from), until: formatUtc(to), note, by: author, lifted };
}

/** Those that are in force at a time, or come into force after it. */
export async function readSetAsidesFrom(sql: Sql, at: GpsTime, knownAt?: Date): Promise<SetAsideRow[]> {
  const rows = await query<SetAsideRow>(
    sql,
    `SELECT ${SET_ASIDE_FIELDS} FROM set_aside WHERE ends > $1 AND recorded_at <= coalesce($2::timestamptz, 'infinity') ORDER BY id`,
    [storableTime(at), knownAt ?? null],
  );
  return rows
    .map((row) =>
      knownAt && row.lifted_at && row.lifted_at > knownAt ? { ...row, lifted_at: null, lifted_by: null } : row,
    )
    .filter((row) => liftedAt(row) > at);
}

/** The whole record, newest first. */
export async function readSetAsides(
  sql: Sql,
  filter: { readonly prn?: number; readonly after?: string; readonly limit: number },
): Promise<SetAside[]> {
  const rows = await query<SetAsideRow>(
    sql,
    `SELECT ${SET_ASIDE_FIELDS} FROM set_aside WHERE ($1::smallint IS NULL OR prn = $1) AND ($2::bigint IS NULL OR id < $2)
     ORDER BY id DESC LIMIT $3`,
    [filter.prn ?? null, filter.after ?? null, filter.limit],
  );
  return rows.map(viewSetAside);
}
