import type { Gap } from '#contract';
import { columns, query, type Sql } from '../database/sql.js';

// How far the log has got in each partition of a Kafka topic, and what Kafka deleted before it got there.

/** Messages of one partition that have been handled. */
export interface ConsumedRun {
  readonly partition: number;
  readonly first: number;
  /** The offset after the last. */
  readonly next: number;
  /** Of the last. */
  readonly publishedAt: Date;
}

/** Starts a partition that is new to the database at the group's offset. */
export async function adoptGroupOffsets(
  sql: Sql,
  topic: string,
  offsets: readonly { readonly partition: number; readonly groupOffset?: number }[],
): Promise<void> {
  await query(
    sql,
    `INSERT INTO consumed_offset (topic, partition, next_offset) SELECT $1, * FROM unnest($2::int[], $3::bigint[])
     ON CONFLICT DO NOTHING`,
    [
      topic,
      ...columns(
        offsets.toSorted((a, b) => a.partition - b.partition),
        ({ partition }) => partition,
        ({ groupOffset }) => groupOffset ?? 0,
      ),
    ],
  );
}

/** Moves past each run that follows on, or with `evenAfterJump` past all. Returns the others. */
export async function passConsumedRuns<Run extends ConsumedRun>(
  sql: Sql,
  topic: string,
  runs: readonly Run[],
  { evenAfterJump = false } = {},
): Promise<Run[]> {
  const passed = await query<{ partition: number }>(
    sql,
    `UPDATE consumed_offset known SET next_offset = run.next, published_at = run.published_at
     FROM unnest($3::int[], $4::bigint[], $5::bigint[], $6::timestamptz[]) AS run (partition, first, next, published_at)
     WHERE topic = $1 AND known.partition = run.partition AND (run.first <= next_offset OR $2) RETURNING run.partition`,
    [
      topic,
      evenAfterJump,
      ...columns(
        runs,
        ({ partition }) => partition,
        ({ first }) => first,
        ({ next }) => next,
        ({ publishedAt }) => publishedAt,
      ),
    ],
  );
  return runs.filter((run) => !passed.some(({ partition }) => partition === run.partition));
}

const GAP = `id, topic, partition, first_offset::float8 AS "firstOffset", messages::float8,
  published_after AS "from", published_before AS "to", found_at AS "foundAt"`;

type GapRow = Omit<Gap, 'from' | 'to' | 'foundAt'> & { from: Date | null; to: Date; foundAt: Date };

function viewGap({ from, to, foundAt, ...gap }: GapRow): Gap {
  return { ...gap, from: from?.toISOString() ?? null, to: to.toISOString(), foundAt: foundAt.toISOString() };
}

/** Kafka has nothing before `offset`. If the log has not got that far, this marks the gap, once whoever else tries. */
export async function markGap(
  sql: Sql,
  { topic, partition, offset }: { readonly topic: string; readonly partition: number; readonly offset: number },
  publishedBefore: Date,
  now: Date,
): Promise<Gap | undefined> {
  const rows = await query<GapRow>(
    sql,
    `WITH behind AS (SELECT * FROM consumed_offset WHERE topic = $1 AND partition = $2 AND next_offset < $3 FOR UPDATE),
       moved AS (UPDATE consumed_offset SET next_offset = $3 WHERE (topic, partition) IN (SELECT topic, partition FROM behind))
     INSERT INTO gap (topic, partition, first_offset, messages, published_after, published_before, found_at)
     SELECT topic, partition, next_offset, $3 - next_offset, published_at, $4, $5 FROM behind RETURNING ${GAP}`,
    [topic, partition, offset, publishedBefore, now],
  );
  return rows.map(viewGap).at(0);
}

/** The newest first. */
export async function readGaps(sql: Sql, limit: number, beforeId?: number): Promise<Gap[]> {
  const statement = `SELECT ${GAP} FROM gap WHERE $2::bigint IS NULL OR id < $2 ORDER BY id DESC LIMIT $1`;
  return (await query<GapRow>(sql, statement, [limit, beforeId])).map(viewGap);
}

export async function readGapTotals(sql: Sql): Promise<{ messages: number; lastFoundAt: Date | null }> {
  const [totals] = await query<{ messages: number; lastFoundAt: Date | null }>(
    sql,
    'SELECT coalesce(sum(messages), 0)::float8 AS messages, max(found_at) AS "lastFoundAt" FROM gap',
  );
  return totals;
}
