import type { GpsTime } from '#gps';
import {
  type BlockContext,
  CLEAN,
  type FoldedBlock,
  healthyUntil,
  type RuleSettings,
  type SignalState,
  type SiteMap,
  type Span,
  startOfKey,
} from '#health';
import { type BlockTable, readBlocks, readBlocksAt } from '../blocks/block-table.js';
import { keyOfRow } from '../blocks/keys.js';
import type { StoredRow } from '../blocks/packed-hour.js';
import type { Sql } from '../database/sql.js';
import {
  dropoutsFromJson,
  screeningFromJson,
  spansFromJson,
  spansToText,
  stateFromJson,
  stateToText,
  toJson,
} from './fold-json.js';

/** A folded block as it is stored. It stays text, so that telling whether a fold changed anything is a comparison. */
export interface SignalBlock extends BlockScreening {
  readonly first_slot: GpsTime | null;
  readonly last_slot: GpsTime | null;
  readonly healthy_until: GpsTime | null;
  readonly spans: string;
  readonly dropouts: string | null;
  /** The snapshot at its end. */
  readonly state: string | null;
  /** What those two texts say, once it is known: see `spansOf` and `stateOf`. */
  knownSpans?: readonly Span[];
  knownState?: SignalState | null;
}

export interface BlockScreening {
  /** Null if it is clean. */
  readonly screening: string | null;
  /** It has frames whose screening depends on the other satellites'. */
  readonly irregular: boolean;
}

/** What a block with no row holds. */
export const EMPTY_BLOCK: SignalBlock = {
  first_slot: null,
  last_slot: null,
  healthy_until: null,
  spans: '[]',
  dropouts: null,
  state: null,
  screening: null,
  irregular: false,
  knownSpans: [],
  knownState: null,
};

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
    knownSpans: spans,
    knownState: state,
  };
}

export function spansOf(block: SignalBlock): readonly Span[] {
  return (block.knownSpans ??= spansFromJson(block.spans));
}

/** Only for a snapshot that is not outdated. */
export function stateOf(block: SignalBlock): SignalState | null {
  return (block.knownState ??= block.state === null ? null : stateFromJson(block.state));
}

export function sameBlock(a: SignalBlock, b: SignalBlock): boolean {
  const isSameText = a.spans === b.spans && a.state === b.state && a.dropouts === b.dropouts;
  const isSameTime =
    a.first_slot === b.first_slot && a.last_slot === b.last_slot && a.healthy_until === b.healthy_until;
  return isSameText && isSameTime && a.screening === b.screening && a.irregular === b.irregular;
}

/** What the block with this `blockKey` is judged under. */
export function contextOf(
  key: number,
  { screening }: BlockScreening,
  settings: RuleSettings,
  siteMap: SiteMap,
): BlockContext {
  const start = startOfKey(key);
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

/** A line for each field. Times count from the block's start, so that they compress. */
function bytesOfBlock(key: number, block: SignalBlock): Buffer {
  const start = startOfKey(key);
  const textOf = (time: GpsTime | null): number | '' => (time === null ? '' : time - start);
  const { irregular, screening, dropouts, spans, state } = block;
  const times = `${textOf(block.first_slot)}\n${textOf(block.last_slot)}\n${textOf(block.healthy_until)}`;
  return Buffer.from(
    `${times}\n${irregular ? '!' : ''}\n${screening ?? ''}\n${dropouts ?? ''}\n${spans}\n${state ?? ''}`,
  );
}

export function blockOfBytes(key: number, bytes: Buffer | undefined): SignalBlock {
  if (!bytes) return EMPTY_BLOCK;
  const start = startOfKey(key);
  const timeOf = (text: string): GpsTime | null => (text === '' ? null : start + Number(text));
  const [first, last, healthy, irregular, screening, dropouts, spans, state] = bytes.toString().split('\n');
  return {
    first_slot: timeOf(first),
    last_slot: timeOf(last),
    healthy_until: timeOf(healthy),
    spans,
    dropouts: dropouts || null,
    state: state || null,
    screening: screening || null,
    irregular: irregular !== '',
    knownSpans: undefined,
    knownState: undefined,
  };
}

/** Version 0.1.0 had no `folded`, and gave each field a column. */
export type SignalRow = StoredRow &
  Pick<SignalBlock, 'first_slot' | 'spans' | 'dropouts' | 'state'> & { readonly folded: Buffer | null };

export const SIGNAL_BLOCKS: BlockTable<SignalBlock, SignalRow> = {
  name: 'signal_block',
  column: 'folded',
  summary: {
    ...{ first_slot: 'int', last_slot: 'int', healthy_until: 'int', irregular: 'boolean', dropouts: 'text' },
    // Left null, which clears what version 0.1.0 had there.
    ...{ spans: 'text', state: 'text' },
  },
  summarise,
  decode: blockOfBytes,
  encode: (key, block) => (sameBlock(block, EMPTY_BLOCK) ? undefined : bytesOfBlock(key, block)),
  bytesOf(row) {
    const { folded, first_slot, spans, dropouts, state } = row;
    return folded ?? bytesOfBlock(keyOfRow(row), { ...EMPTY_BLOCK, first_slot, spans, dropouts, state });
  },
};

function summarise(keys: readonly number[], blockAt: (key: number) => SignalBlock): object {
  const blocks = keys.map(blockAt);
  const firstSlotFrom = (index: number): GpsTime | undefined =>
    blocks.find(({ first_slot }, at) => at >= index && first_slot !== null)?.first_slot ?? undefined;
  const dropouts = blocks.flatMap((block, index) => {
    const own = block.dropouts === null ? [] : dropoutsFromJson(block.dropouts);
    return own.map((each) => ({ ...each, resumedAt: each.resumedAt ?? firstSlotFrom(index + 1) }));
  });
  return {
    first_slot: firstSlotFrom(0),
    last_slot: blocks.findLast((block) => block.last_slot !== null)?.last_slot,
    healthy_until: blocks.findLast((block) => block.healthy_until !== null)?.healthy_until,
    irregular: blocks.some(({ irregular }) => irregular),
    dropouts: dropouts.length > 0 ? toJson(dropouts) : null,
  };
}

export async function readSignalBlocks(sql: Sql, keys: readonly number[]): Promise<Map<number, SignalBlock>> {
  const found = await readBlocks(sql, SIGNAL_BLOCKS, keys);
  return new Map([...found].map(([key, bytes]) => [key, blockOfBytes(key, bytes)]));
}

/** The keys of the irregular blocks that begin at these times. */
export async function readIrregularBlocks(sql: Sql, starts: readonly GpsTime[]): Promise<number[]> {
  const found = await readBlocksAt(sql, SIGNAL_BLOCKS, starts, 'irregular');
  return [...found].filter(([key, bytes]) => blockOfBytes(key, bytes).irregular).map(([key]) => key);
}
