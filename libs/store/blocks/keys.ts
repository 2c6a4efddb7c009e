import { type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import { BLOCK_SECONDS, blockAddress, blockKey, startOfKey } from '#health';
import { columns } from '../database/sql.js';

export const HOUR_BLOCKS = HOUR_SECONDS / BLOCK_SECONDS;

/** The key of a row that belongs to a block of a track. */
export interface BlockRow {
  readonly prn: number;
  readonly signal: Signal;
  readonly starts: GpsTime;
}

/** The parameters of `BLOCKS`. */
export function blockColumns(keys: readonly number[]): unknown[] {
  return columns(
    keys.map(blockAddress),
    ({ prn }) => prn,
    ({ signal }) => signal,
    ({ start }) => start,
  );
}

export const BLOCKS = 'unnest($1::smallint[], $2::text[], $3::int[]) AS wanted (prn, signal, starts)';

export function keyOfRow({ prn, signal, starts }: BlockRow): number {
  return blockKey(prn, signal, starts);
}

/** The key of the first block in the same hour of the same track. */
export function hourKeyOf(key: number): number {
  return key - ((startOfKey(key) / BLOCK_SECONDS) % HOUR_BLOCKS);
}

export function keysOfHour(hourKey: number): number[] {
  const keys: number[] = [];
  for (let key = hourKey; keys.length < HOUR_BLOCKS && startOfKey(key) < 2 ** 31; key++) keys.push(key);
  return keys;
}

/** The starts of the earliest and the latest of some blocks. */
export function boundsOf(keys: readonly number[]): [GpsTime, GpsTime] {
  const starts = keys.map(startOfKey);
  return [starts.reduce((a, b) => Math.min(a, b)), starts.reduce((a, b) => Math.max(a, b))];
}
