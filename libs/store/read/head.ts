import type { GpsTime } from '#gps';
import { type Head, HeadEntity } from '../entities.js';
import type { Sql } from '../sql.js';

export function readHead(sql: Sql): Promise<Head> {
  return sql.getRepository(HeadEntity).createQueryBuilder().getOneOrFail();
}

/** The newest observation and the last transition, as they stood at some time. */
export async function readHeadAsKnown(sql: Sql, knownAt: Date): Promise<Pick<Head, 'latest' | 'cursor'>> {
  const [revision]: { latest: GpsTime | null; cursor: string }[] = await sql.query(
    'SELECT latest, cursor FROM revision WHERE recorded_at <= $1 ORDER BY recorded_at DESC LIMIT 1',
    [knownAt],
  );
  return revision ?? { latest: null, cursor: '0' };
}
