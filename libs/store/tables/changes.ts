import type { Change } from '#contract';
import { query, type Sql, write } from '../database/sql.js';

/** The changes after a cursor, in commit order. The feed begins after cursor 0. */
export async function readChanges(sql: Sql, after: string, limit: number): Promise<Change[]> {
  const rows = await query<{ body: Change }>(
    sql,
    'SELECT body FROM change WHERE cursor > $1 ORDER BY cursor LIMIT $2',
    [after, limit],
  );
  return rows.map(({ body }) => body);
}

/** By key, the changes that made a subject usable or brought an advisory into force, and that nothing has undone. */
export async function readStandingChanges<Kind extends Change['kind']>(
  sql: Sql,
  kind: Kind,
): Promise<Map<string, Change & { kind: Kind }>> {
  const rows = await query<{ key: string; body: Change & { kind: Kind } }>(
    sql,
    'SELECT key, body FROM change WHERE stands AND kind = $1',
    [kind],
  );
  return new Map(rows.map(({ key, body }) => [key, body]));
}

export interface KeyedChange {
  /** What it is about. */
  readonly key: string;
  readonly stands: boolean;
  readonly body: Change;
}

export async function appendChanges(sql: Sql, changes: readonly KeyedChange[]): Promise<void> {
  const rows = changes.map((change) => ({ ...change, cursor: change.body.cursor, kind: change.body.kind }));
  await write(
    sql,
    `WITH undone AS (UPDATE change SET stands = false WHERE stands AND key = ANY ($2))
     INSERT INTO change SELECT * FROM json_populate_recordset(NULL::change, $1)`,
    [JSON.stringify(rows), changes.map(({ key }) => key)],
  );
}
