import { type GpsTime, HOUR_SECONDS, SIGNALS } from '#gps';
import { BLOCK_SECONDS, blockKey, startOfKey } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { blocksIn } from '../blocks/block-table.js';
import { query, together } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';
import { IN_WINDOWS, periodColumns, type SatellitePeriod } from '../tables/satellite-periods.js';
import { blockOfBytes, EMPTY_BLOCK, SIGNAL_BLOCKS, type SignalBlock, type SignalRow } from '../tables/signal-blocks.js';

export interface WindowBlock {
  /** Of the window. */
  readonly index: number;
  readonly key: number;
  readonly block: SignalBlock;
}

type NumberedWindow = SatellitePeriod & { readonly index: number };
type IndexedRow = SignalRow & { readonly index: number };

/** The blocks of one signal in a window. */
interface WindowTrack {
  readonly index: number;
  readonly keys: readonly number[];
}

/** Windows of up to this come from new frames, so their blocks have just been folded and are in hand. */
const SHORT_SECONDS = 2 * HOUR_SECONDS;

const OF_TRACK = `SELECT prn, signal, starts, blocks, folded, first_slot, spans, NULL AS dropouts, NULL AS state
  FROM signal_block WHERE prn = wanted.prn AND signal = each.signal`;

const ROWS = `${IN_WINDOWS} (
  SELECT own.* FROM unnest('{${SIGNALS.join()}}'::text[]) AS each (signal), LATERAL (
    (${OF_TRACK} AND starts >= wanted.starts AND starts < wanted.ends) UNION ALL
    (${OF_TRACK} AND starts = wanted.starts / ${HOUR_SECONDS} * ${HOUR_SECONDS} AND starts < wanted.starts AND blocks IS NOT NULL)) own
) found`;

/** The folded blocks in each window of whole blocks, and before it in a packed hour. Those of a track are in time order. */
export async function readWindowBlocks(
  { sql, blocks }: Revision,
  windows: readonly SatellitePeriod[],
): Promise<Iterable<WindowBlock>> {
  const folded = blocks.of(SIGNAL_BLOCKS);
  const parts = windows.map((window, index) => ({ ...window, index, handTo: endInHand(window, folded) }));
  const tracks = parts.flatMap((part) => tracksOf({ ...part, to: part.handTo }));
  const long = parts
    .filter(({ handTo, to }) => handTo < to)
    .map((part) => ({ ...part, from: part.handTo, earliest: part.handTo > part.from ? part.handTo : -Infinity }));
  const [rows] = await together(
    sql,
    () => (long.length === 0 ? Promise.resolve([]) : query<IndexedRow>(sql, ROWS, periodColumns(long))),
    () =>
      folded.load(
        sql,
        tracks.flatMap(({ keys }) => keys),
      ),
  );
  return (function* () {
    yield* inHand(folded, tracks);
    yield* inRows(rows, long);
  })();
}

/** How far a window is taken from the blocks in hand. A doubt makes a long one, of which only the start has just been folded. */
function endInHand({ prn, from, to }: SatellitePeriod, folded: BlockEditor<SignalBlock>): GpsTime {
  if (to - from <= SHORT_SECONDS) return to;
  const isKnown = (start: GpsTime): boolean =>
    start >= 0 && start < 2 ** 31 && SIGNALS.some((signal) => folded.knows(blockKey(prn, signal, start)));
  let end = from;
  while (end < from + SHORT_SECONDS && isKnown(end)) end += BLOCK_SECONDS;
  return end;
}

function tracksOf({ prn, from, to, index }: NumberedWindow): WindowTrack[] {
  return SIGNALS.map((signal) => {
    const keys: number[] = [];
    for (let start = Math.max(from, 0); start < Math.min(to, 2 ** 31); start += BLOCK_SECONDS)
      keys.push(blockKey(prn, signal, start));
    return { index, keys };
  });
}

function* inRows(
  rows: IndexedRow[],
  windows: readonly (NumberedWindow & { readonly earliest: GpsTime })[],
): Iterable<WindowBlock> {
  for (const row of rows.sort((a, b) => a.starts - b.starts)) {
    const { index, earliest, to } = windows[row.index];
    for (const [key, bytes] of blocksIn(SIGNAL_BLOCKS, row))
      if (startOfKey(key) >= earliest && startOfKey(key) < to) yield { index, key, block: blockOfBytes(key, bytes) };
  }
}

function* inHand(folded: BlockEditor<SignalBlock>, tracks: readonly WindowTrack[]): Iterable<WindowBlock> {
  for (const { index, keys } of tracks.filter((track) => track.keys.length > 0)) {
    const earlier = folded.packedHourOf(keys[0])?.filter((key) => key < keys[0]) ?? [];
    for (const key of earlier.concat(keys)) {
      const block = folded.at(key);
      if (block !== EMPTY_BLOCK) yield { index, key, block };
    }
  }
}
