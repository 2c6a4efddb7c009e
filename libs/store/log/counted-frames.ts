import type { GpsTime } from '#gps';
import { type BlockAddress, type Copy, type SiteMap, withoutExcluded } from '#health';
import type { Sql } from '../database/sql.js';
import { readAllFrames } from './frames.js';

/** Every satellite's frames in the blocks that begin at these times, less those that an operator has excluded. */
export async function readCountedFrames(
  sql: Sql,
  starts: readonly GpsTime[],
  siteMap: SiteMap,
): Promise<(BlockAddress & { copies: readonly Copy[] })[]> {
  return (await readAllFrames(sql, starts))
    .map((block) => ({ ...block, copies: withoutExcluded(block.copies, siteMap.excludedIn(block.start)) }))
    .filter(({ copies }) => copies.length > 0);
}
