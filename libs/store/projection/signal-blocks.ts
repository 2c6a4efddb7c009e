import type { GpsTime } from '#gps';
import type { FoldedBlock, Slot } from '#health';
import { toJson } from '../database/json.js';
import { blockColumns, type BlockRow, BLOCKS, keyOfRow, lookUpBlocks } from '../log/frames.js';
import { columns, query, type Sql } from '../database/sql.js';

/** A folded block as it is stored. It stays text, so that telling whether a fold changed anything is a comparison. */
export interface SignalBlock {
  readonly first_slot: GpsTime | null;
  readonly spans: string;
  readonly silences: string | null;
  readonly state: string | null;
}

/** What a block with no row holds. */
export const EMPTY_BLOCK: SignalBlock = { first_slot: null, spans: '[]', silences: null, state: null };

export function signalBlockOf({ spans, dropouts: silences, state }: FoldedBlock, slots: readonly Slot[]): SignalBlock {
  return {
    first_slot: slots[0]?.time ?? null,
    spans: toJson(spans),
    silences: silences.length > 0 ? toJson(silences) : null,
    state: state && toJson(state),
  };
}

export function sameBlock(a: SignalBlock, b: SignalBlock): boolean {
  return a.first_slot === b.first_slot && a.spans === b.spans && a.silences === b.silences && a.state === b.state;
}

export async function readSignalBlocks(sql: Sql, keys: readonly number[]): Promise<Map<number, SignalBlock>> {
  const rows = await lookUpBlocks<BlockRow & SignalBlock>(sql, 'signal_block', keys);
  return new Map(rows.map((row) => [keyOfRow(row), row]));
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
  const lines = (text: (block: SignalBlock) => string | null): string =>
    kept.map(([, block]) => text(block) ?? '-').join('\n');
  await query(
    sql,
    `INSERT INTO signal_block (prn, signal, starts, first_slot, spans, silences, state)
     SELECT * FROM unnest($1::smallint[], $2::text[], $3::int[], $4::int[],
       string_to_array($5, E'\\n'), string_to_array($6, E'\\n', '-'), string_to_array($7, E'\\n', '-'))
     ON CONFLICT (prn, signal, starts) DO UPDATE SET
       first_slot = excluded.first_slot, spans = excluded.spans, silences = excluded.silences, state = excluded.state`,
    [
      ...blockColumns(kept.map(([key]) => key)),
      ...columns(kept, ([, block]) => block.first_slot),
      ...[lines(({ spans }) => spans), lines(({ silences }) => silences), lines(({ state }) => state)],
    ],
  );
}
