import type { GpsTime } from '#gps';
import { BLOCK_SECONDS } from '../frames/blocks.js';
import { almanacClaims, type Claim, configurationClaims, dataSetClaims } from '../network/claims.js';
import type { Span } from '../fold/findings.js';
import { foldBlock, type Dropout } from '../fold/fold.js';
import type { TrackTable } from '../frames/frame-table.js';
import type { SignalState } from '../fold/signal-state.js';
import { slotsOf } from '../fold/slots.js';
import type { Profile } from '../model/verdict.js';

export interface FoldedTrack {
  readonly spans: readonly Span[];
  readonly dropouts: readonly Dropout[];
  /** The almanacs among them are those of the last half hour. */
  readonly claims: readonly Claim[];
  readonly lastSlot: GpsTime | undefined;
}

const ALMANAC_BLOCKS = 10;

/** Folds all of one signal's blocks in turn, as the store does a few at a time. */
export function foldTrack(track: TrackTable, profile: Profile): FoldedTrack {
  const { prn, signal } = track;
  const spans: Span[] = [];
  const dropouts: Dropout[] = [];
  const claims: Claim[] = [];
  // A verdict may hold into the block after the last frame.
  const starts = [...new Set(track.blockStarts().flatMap((start) => [start, start + BLOCK_SECONDS]))];
  let state: SignalState | null = null;
  let lastSlot: GpsTime | undefined;

  for (let index = 0; index < starts.length; index++) {
    const address = { prn, signal, start: starts[index] };
    const slots = slotsOf(track.copiesAt(address.start), profile);
    const block = foldBlock(address, state, slots, profile);
    state = block.state;
    spans.push(...block.spans);
    claims.push(...configurationClaims(address, slots), ...dataSetClaims(address, block));
    if (index >= starts.length - ALMANAC_BLOCKS) claims.push(...almanacClaims(address, slots));

    const open = dropouts.at(-1);
    if (open && slots.length > 0)
      dropouts[dropouts.length - 1] = { ...open, resumedAt: open.resumedAt ?? slots[0].time };
    dropouts.push(...block.dropouts);
    lastSlot = slots.at(-1)?.time ?? lastSlot;
  }
  return { spans, dropouts, claims, lastSlot };
}
