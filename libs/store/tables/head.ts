import type { GpsTime } from '#gps';
import { type Head, HeadEntity } from '../database/entities.js';
import { query, type Sql } from '../database/sql.js';

export function readHead(sql: Sql): Promise<Head> {
  return sql.getRepository(HeadEntity).createQueryBuilder().getOneOrFail();
}

/** The newest observation and the last transition, as they stood at some time. */
export async function readHeadAsKnown(sql: Sql, knownAt: Date): Promise<Pick<Head, 'latest' | 'cursor'>> {
  const [revision] = await query<{ latest: GpsTime | null; cursor: string }>(
    sql,
    'SELECT latest, cursor FROM revision WHERE recorded_at <= $1 ORDER BY recorded_at DESC LIMIT 1',
    [knownAt],
  );
  return revision ?? { latest: null, cursor: '0' };
}

/** Differs after every commit that could change an answer about now. */
export async function readCommitMark(sql: Sql): Promise<string> {
  const [{ mark }] = await query<{ mark: string }>(
    sql,
    "SELECT concat_ws(' ', revision, heartbeat_at, (SELECT count(*) + count(lifted_at) FROM set_aside)) AS mark FROM head",
  );
  return mark;
}
