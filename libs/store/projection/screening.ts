import type { GpsTime } from '#gps';
import {
  blockAddress,
  CLEAN,
  needsSkyView,
  type Period,
  type SkyView,
  skyViewOf,
  screenBlock,
  startOfKey,
} from '#health';
import { chunks, together } from '../database/sql.js';
import { readCountedFrames } from '../log/counted-frames.js';
import { toJson } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import { type BlockScreening, readIrregularBlocks } from '../tables/signal-blocks.js';
import type { LoadedBlocks } from './loaded-blocks.js';
import { readMisfiledSightings, updateSightings } from './sightings.js';

/** An hour of every satellite's frames is in memory at once. */
const STARTS_AT_ONCE = 20;

/**
 * Screens the blocks whose frames have changed, and those of other satellites that they bear on. The log must hold the
 * new frames already. In `doubtful`, sightings are decided on again even if they have not changed.
 */
export async function screenBlocks(
  revision: Revision,
  blocks: LoadedBlocks,
  changed: readonly number[],
  doubtful: readonly Period[],
): Promise<Map<number, BlockScreening>> {
  const { sql } = revision;
  const [withOtherOrbits, wereIrregular] = await together(
    sql,
    () => updateSightings(revision, new Map(changed.map((key) => [key, blocks.countedAt(key)])), doubtful),
    () => readIrregularBlocks(sql, startsOf(changed)),
  );
  const keys = [...new Set([...changed, ...withOtherOrbits, ...wereIrregular])];
  await blocks.load(keys, 0);
  const open = keys.filter((key) => !blocks.isSealed(key));
  const irregular = new Set(open.filter((key) => needsSkyView(blocks.countedAt(key))));
  const skyViews = new Map<GpsTime, SkyView>();
  for (const starts of chunks(startsOf([...irregular]), STARTS_AT_ONCE)) {
    const tracks = await readCountedFrames(sql, starts, revision.siteMap);
    for (const start of starts) skyViews.set(start, skyViewOf(tracks.filter((track) => track.start === start)));
  }
  const misfiled = await readMisfiledSightings(sql, open);
  return new Map(
    open.map((key) => {
      const address = blockAddress(key);
      const skyView = irregular.has(key) ? skyViews.get(address.start) : undefined;
      const screening = screenBlock(address, blocks.countedAt(key), skyView, misfiled);
      return [key, { screening: screening === CLEAN ? null : toJson(screening), irregular: irregular.has(key) }];
    }),
  );
}

function startsOf(keys: readonly number[]): GpsTime[] {
  return [...new Set(keys.map(startOfKey))];
}
