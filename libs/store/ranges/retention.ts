import type { GpsTime } from '#gps';
import { BLOCK_SECONDS } from '#health';
import { EPOCH_SECONDS, MODEL_LEAD_SECONDS, MODEL_LIFE_SECONDS } from '#ranging';
import { query, type Sql, write } from '../database/sql.js';

/** A transaction drops about this many folds with their epochs, so that it holds the lock only briefly. */
const FOLDS_AT_A_TIME = 500;

/**
 * Drops some epochs of blocks that were last added to before a time, and seals those blocks: their history stays as it
 * is. Answers whether more may be left.
 */
export async function dropEpochs(sql: Sql, writtenBefore: Date): Promise<boolean> {
  const sealed = await query<{ starts: GpsTime }>(
    sql,
    `WITH oldest AS (
       SELECT starts, (SELECT count(*) FROM range_fold WHERE starts = range_block.starts) AS folds
       FROM range_block WHERE NOT sealed AND written_at < $1 ORDER BY written_at LIMIT 50),
     counted AS (SELECT starts, sum(folds) OVER (ORDER BY starts) - folds AS earlier FROM oldest)
     UPDATE range_block SET sealed = true FROM counted
     WHERE range_block.starts = counted.starts AND earlier < ${FOLDS_AT_A_TIME} RETURNING range_block.starts`,
    [writtenBefore],
  );
  if (sealed.length === 0) {
    await dropModels(sql, writtenBefore);
    return false;
  }
  await write(
    sql,
    `WITH dropped AS (DELETE FROM range_fold WHERE starts = ANY ($1) RETURNING station, starts / ${EPOCH_SECONDS} AS first)
     DELETE FROM range_epoch USING dropped
     WHERE range_epoch.station = dropped.station AND slot >= first AND slot < first + ${BLOCK_SECONDS / EPOCH_SECONDS}`,
    [sealed.map(({ starts }) => starts)],
  );
  return true;
}

async function dropModels(sql: Sql, writtenBefore: Date): Promise<void> {
  await write(
    sql,
    `DELETE FROM ionosphere_model WHERE written_at < $1 AND NOT EXISTS (SELECT FROM range_block
       WHERE NOT sealed AND starts >= time - ${MODEL_LEAD_SECONDS} AND starts < time::bigint + ${MODEL_LIFE_SECONDS})`,
    [writtenBefore],
  );
}

export async function isSealed(sql: Sql, block: GpsTime): Promise<boolean> {
  return (await query(sql, 'SELECT FROM range_block WHERE starts = $1 AND sealed', [block])).length > 0;
}
