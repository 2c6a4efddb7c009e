import type { GpsTime } from '#gps';
import {
  blockAddress,
  type BlockContext,
  CLEAN,
  type FoldedBlock,
  healthyUntil,
  type RuleSettings,
  type SiteMap,
} from '#health';
import { query, type Sql } from '../database/sql.js';
import { blockColumns, type BlockRow, BLOCKS, keyOfRow, lookUpBlocks } from './blocks.js';
import { screeningFromJson, spansToText, stateToText, toJson } from './fold-json.js';

/** A folded block as it is stored. It stays text, so that telling whether a fold changed anything is a comparison. */
export interface SignalBlock extends BlockScreening {
  readonly first_slot: GpsTime | null;
  readonly last_slot: GpsTime | null;
  readonly healthy_until: GpsTime | null;
  readonly spans: string;
  readonly dropouts: string | null;
  /** The snapshot at its end. */
  readonly state: string | null;
}

export interface BlockScreening {
  /** Null if it is clean. */
  readonly screening: string | null;
  /** It has frames whose screening depends on the other satellites'. */
  readonly irregular: boolean;
}

/** What a block with no row holds. */
export const EMPTY_BLOCK: SignalBlock = {
  ...{ first_slot: null, last_slot: null, healthy_until: null },
  ...{ spans: '[]', dropouts: null, state: null, screening: null, irregular: false },
};
const FIELDS = Object.keys(EMPTY_BLOCK) as (keyof SignalBlock)[];

export function signalBlockOf(
  { spans, dropouts, state, slots }: FoldedBlock,
  { screening, irregular }: BlockScreening,
): SignalBlock {
  return {
    first_slot: slots.at(0)?.time ?? null,
    last_slot: slots.at(-1)?.time ?? null,
    healthy_until: healthyUntil(spans) ?? null,
    spans: spansToText(spans),
    dropouts: dropouts.length > 0 ? toJson(dropouts) : null,
    state: state && stateToText(state),
    screening,
    irregular,
  };
}

export function sameBlock(a: SignalBlock, b: SignalBlock): boolean {
  return FIELDS.every((field) => a[field] === b[field]);
}

/** What the block with this `blockKey` is judged under. */
export function contextOf(
  key: number,
  { screening }: BlockScreening,
  settings: RuleSettings,
  siteMap: SiteMap,
): BlockContext {
  const { start } = blockAddress(key);
  const [{ sites }, excluded] = [siteMap.at(start), siteMap.excludedIn(start)];
  const { profile, holdSeconds } = settings;
  return {
    profile,
    holdSeconds,
    sites,
    excluded,
    screening: screening === null ? CLEAN : screeningFromJson(screening),
  };
}

export async function readSignalBlocks(sql: Sql, keys: readonly number[]): Promise<Map<number, SignalBlock>> {
  const rows = await lookUpBlocks<BlockRow & SignalBlock>(sql, 'signal_block', keys);
  return new Map(rows.map((row) => [keyOfRow(row), row]));
}

/** The keys of the irregular blocks that begin at these times. */
export async function readIrregularBlocks(sql: Sql, starts: readonly GpsTime[]): Promise<number[]> {
  if (starts.length === 0) return [];
  const rows = await query<BlockRow>(
    sql,
    'SELECT prn, signal, starts FROM signal_block WHERE irregular AND starts = ANY ($1)',
    [starts],
  );
  return rows.map(keyOfRow);
}

export async function writeSignalBlocks(sql: Sql, blocks: ReadonlyMap<number, SignalBlock>): Promise<void> {
  const emptied = [...blocks].filter(([, block]) => sameBlock(block, EMPTY_BLOCK)).map(([key]) => key);
  if (emptied.length > 0) {
    await query(
      sql,
      `DELETE FROM signal_block WHERE (prn, signal, starts) IN (SELECT * FROM ${BLOCKS})`,
      blockColumns(emptied),
    );
  }
  const kept = [...blocks].filter(([, block]) => !sameBlock(block, EMPTY_BLOCK));
  if (kept.length === 0) return;
  // JSON holds no raw line break, and lines need none of the escaping that an array of it would.
  const texts = ['spans', 'dropouts', 'state', 'screening'] as const;
  const others = ['first_slot', 'last_slot', 'healthy_until', 'irregular'] as const;
  await query(
    sql,
    `INSERT INTO signal_block (prn, signal, starts, ${[...others, ...texts].join()})
     SELECT * FROM unnest($1::smallint[], $2::text[], $3::int[], $4::int[], $5::int[], $6::int[], $7::boolean[],
       ${texts.map((_, index) => `string_to_array($${8 + index}, E'\\n', '-')`).join()})
     ON CONFLICT (prn, signal, starts) DO UPDATE SET ${FIELDS.map((field) => `${field} = excluded.${field}`).join()}`,
    [
      ...blockColumns(kept.map(([key]) => key)),
      ...others.map((field) => kept.map(([, block]) => block[field])),
      ...texts.map((field) => kept.map(([, block]) => block[field] ?? '-').join('\n')),
    ],
  );
}
