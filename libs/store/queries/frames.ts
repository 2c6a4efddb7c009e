import type { GpsTime, Signal } from '#gps';
import { blockAddress, blockKey, type Copy, hourOf, type JudgedCopy, outcomesOf, type Period } from '#health';
import { keysIn, type StoredRow } from '../blocks/packed-hour.js';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';
import { readFrames } from '../log/frames.js';
import { readHead } from '../tables/head.js';
import { contextOf, EMPTY_BLOCK, readSignalBlocks } from '../tables/signal-blocks.js';
import { readSiteMap } from '../tables/site-maps.js';

/** The first starts of blocks that hold frames. The index leaps over the time between them. */
export async function readNextBlockStarts(
  sql: Sql,
  prn: number,
  signals: readonly Signal[],
  { from, to }: Period,
  limit: number,
): Promise<GpsTime[]> {
  const rows = await query<StoredRow>(
    sql,
    `SELECT found.* FROM unnest($2::text[]) AS wanted (signal), LATERAL (
       SELECT prn, signal, starts, blocks FROM frame_block WHERE prn = $1 AND signal = wanted.signal AND starts BETWEEN $6 AND $4
         AND (starts >= $3 OR blocks IS NOT NULL) ORDER BY starts LIMIT $5 + 1) found`,
    [prn, signals, from, storableTime(to), limit, hourOf(from)],
  );
  const starts = new Set(rows.flatMap(keysIn).map((key) => blockAddress(key).start));
  return [...starts]
    .filter((start) => start >= from && start <= to)
    .sort((a, b) => a - b)
    .slice(0, limit);
}

/** The frames of the blocks that begin at these times, block by block, with what became of each. */
export async function readJudgedBlocks(
  sql: Sql,
  prn: number,
  signals: readonly Signal[],
  starts: readonly GpsTime[],
): Promise<JudgedCopy[][]> {
  return judgeBlocks(
    sql,
    await readFrames(
      sql,
      starts.flatMap((start) => signals.map((signal) => blockKey(prn, signal, start))),
    ),
  );
}

/** What became of stored frames, which are given by their `blockKey`. */
export async function judgeBlocks(sql: Sql, frames: ReadonlyMap<number, readonly Copy[]>): Promise<JudgedCopy[][]> {
  const head = await readHead(sql);
  const siteMap = await readSiteMap(sql, head);
  const blocks = await readSignalBlocks(sql, [...frames.keys()]);
  return [...frames].map(([key, copies]) =>
    outcomesOf(copies, contextOf(key, blocks.get(key) ?? EMPTY_BLOCK, head, siteMap)),
  );
}
