import type { SetAside } from '#contract';
import type { Period } from '#health';
import { query, type Sql } from '../database/sql.js';
import { SET_ASIDE_FIELDS, type SetAsideRow, viewSetAside } from '../tables/set-asides.js';

export interface SetAsideRequest extends Period {
  readonly prn: number;
  readonly note: string;
  readonly author: string;
}

export async function setAside(
  sql: Sql,
  { prn, from, to, note, author }: SetAsideRequest,
  now: Date,
): Promise<SetAside> {
  const [row] = await query<SetAsideRow>(
    sql,
    `INSERT INTO set_aside (prn, starts, ends, note, author, recorded_at) VALUES ($1, $2, $3, $4, $5, $6) RETURNING ${SET_ASIDE_FIELDS}`,
    [prn, from, to, note, author, now],
  );
  return viewSetAside(row);
}

/** The first lifting stands. Undefined if there is no such entry. */
export async function liftSetAside(sql: Sql, id: string, author: string, now: Date): Promise<SetAside | undefined> {
  const rows = await query<SetAsideRow>(
    sql,
    `UPDATE set_aside SET lifted_at = coalesce(lifted_at, $2), lifted_by = coalesce(lifted_by, $3) WHERE id = $1 RETURNING ${SET_ASIDE_FIELDS}`,
    [id, now, author],
  );
  return rows.map(viewSetAside).at(0);
}
