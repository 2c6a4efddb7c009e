import { query, type Sql } from '../database/sql.js';

// How far each relay of ours has got in the feed of transitions.

/** A new reader starts at the beginning of the feed. */
export async function enrolFeedReader(sql: Sql, reader: string): Promise<void> {
  await query(sql, 'INSERT INTO feed_position VALUES ($1, 0) ON CONFLICT DO NOTHING', [reader]);
}

/** The reader's cursor, locked until the transaction ends. Undefined while another instance has it. */
export async function takeFeedPosition(sql: Sql, reader: string): Promise<string | undefined> {
  const positions = await query<{ cursor: string }>(
    sql,
    'SELECT cursor FROM feed_position WHERE reader = $1 FOR UPDATE SKIP LOCKED',
    [reader],
  );
  return positions.at(0)?.cursor;
}

export async function moveFeedPosition(sql: Sql, reader: string, cursor: string): Promise<void> {
  await query(sql, 'UPDATE feed_position SET cursor = $2 WHERE reader = $1', [reader, cursor]);
}

/** How many transitions the reader has yet to take. */
export async function readFeedBacklog(sql: Sql, reader: string): Promise<number> {
  const [{ count }] = await query<{ count: string }>(
    sql,
    'SELECT cursor - coalesce((SELECT cursor FROM feed_position WHERE reader = $1), 0) AS count FROM head',
    [reader],
  );
  return Number(count);
}
