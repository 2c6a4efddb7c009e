import { type GpsTime, type Signal } from '#gps';
import {
  blockAddress,
  blockKey,
  type Copy,
  frameSupport,
  type FrameSupport,
  type RecordSet,
  setsInForce,
  type SiteMap,
  slotsOf,
  stateAt,
  type Track,
} from '#health';
import type { Head } from '../database/entities.js';
import { storableTime } from '../database/snapshot.js';
import type { Sql } from '../database/sql.js';
import { readFrames } from '../log/frames.js';
import { isOutdated, stateFromJson } from '../tables/fold-json.js';
import { readRecords } from '../tables/records.js';
import { contextOf, readSignalBlocks, type SignalBlock } from '../tables/signal-blocks.js';

// Who backs a verdict changes from slot to slot, and is not stored. It is found by folding one block again.

/** What it takes to fold one block again. */
interface Material {
  readonly copies: readonly Copy[];
  readonly block: SignalBlock | undefined;
  /** The state in which the block before ended. */
  readonly snapshot: string | null;
}

/** For whoever asks about the present every second. The blocks change only with the revision, once or twice in a slot. */
export class LastBlocks {
  private last: { readonly name: string; readonly found: Material[] } | undefined;

  /** By `blockKey`. `head` must be of the same snapshot as `sql`. */
  async read(sql: Sql, keys: readonly number[], { revision }: Head): Promise<Material[]> {
    const name = [revision, ...keys].join();
    if (this.last?.name === name) return this.last.found;
    const frames = await readFrames(sql, keys);
    const blocks = await readSignalBlocks(
      sql,
      keys.flatMap((key) => (blockAddress(key).start > 0 ? [key - 1, key] : [key])),
    );
    const found = keys.map((key) => ({
      copies: frames.get(key) ?? [],
      block: blocks.get(key),
      snapshot: blocks.get(key - 1)?.state ?? null,
    }));
    this.last = { name, found };
    return found;
  }
}

/** What each signal's frames rest on at a time; undefined where they give no verdict, or are no longer kept. */
export async function readFrameSupport(
  sql: Sql,
  tracks: readonly Track[],
  time: GpsTime,
  head: Head,
  siteMap: SiteMap,
  lastBlocks = new LastBlocks(),
): Promise<(FrameSupport | undefined)[]> {
  const at = storableTime(time);
  if (at < head.prunedBefore) return [];
  const keys = tracks.map(({ prn, signal }) => blockKey(prn, signal, at));
  return (await lastBlocks.read(sql, keys, head)).map(({ copies, block, snapshot }, index) => {
    const [key, address] = [keys[index], blockAddress(keys[index])];
    if (!block || isOutdated(snapshot)) return undefined;
    const context = contextOf(key, block, head, siteMap);
    const judged = slotsOf(copies, context).filter((slot) => slot.time <= (block.last_slot ?? -1));
    const state = stateAt(address, snapshot === null ? null : stateFromJson(snapshot), judged, context, at);
    return state ? frameSupport(state, address.signal, at) : undefined;
  });
}

/** Finds the archive set that is in force for a signal at a time. */
export type SetFinder = (prn: number, signal: Signal, at: GpsTime) => RecordSet | undefined;

/** It knows these satellites at these times. */
export async function readSetFinder(
  sql: Sql,
  wanted: readonly { readonly prn: number; readonly at: GpsTime }[],
  { profile }: Head,
  siteMap: SiteMap,
): Promise<SetFinder> {
  const periods = new Map(wanted.map(({ prn, at }) => [`${prn} ${at}`, { prn, from: at, to: at + 1 }]));
  const found = await readRecords(sql, [...periods.values()]);
  const records = new Map([...periods.keys()].map((key, index) => [key, found[index]]));
  return (prn, signal, at) =>
    setsInForce(records.get(`${prn} ${at}`) ?? [], signal, { profile, siteMap }).find(
      ({ from, to }) => from <= at && at < to,
    )?.set;
}
