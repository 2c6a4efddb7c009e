import type { GpsTime } from '#gps';
import type { Span } from '../fold/findings.js';
import { type Dropout, foldBlock, HELD_BLOCKS } from '../fold/fold.js';
import type { SignalState } from '../fold/signal-state.js';
import { BLOCK_SECONDS } from '../frames/blocks.js';
import type { TrackTable } from '../frames/frame-table.js';
import { type Claim, configurationClaims, dataSetClaims } from '../network/claims.js';
import type { ScreenedFrames } from './screened-frames.js';

export interface FoldedTrack {
  readonly spans: readonly Span[];
  readonly dropouts: readonly Dropout[];
  /** All but the almanacs, which are many, and are read from the frames when they are wanted. */
  readonly claims: readonly Claim[];
  readonly lastSlot: GpsTime | undefined;
}

/** Folds all of one signal's blocks in turn, as the store does a few at a time. */
export function foldTrack(track: TrackTable, frames: ScreenedFrames): FoldedTrack {
  const { prn, signal } = track;
  const spans: Span[] = [];
  const dropouts: Dropout[] = [];
  const claims: Claim[] = [];
  const held = Array.from({ length: HELD_BLOCKS + 1 }, (_, blocks) => blocks * BLOCK_SECONDS);
  const starts = new Set(track.blockStarts().flatMap((start) => held.map((seconds) => start + seconds)));
  let state: SignalState | null = null;
  let lastSlot: GpsTime | undefined;

  for (const start of [...starts].sort((a, b) => a - b)) {
    const address = { prn, signal, start };
    const { slots, context } = frames.blockAt(address);
    const block = foldBlock(address, state, slots, context);
    state = block.state;
    spans.push(...block.spans);
    claims.push(...configurationClaims(address, slots), ...dataSetClaims(address, block));

    const open = dropouts.at(-1);
    if (open && slots.length > 0)
      dropouts[dropouts.length - 1] = { ...open, resumedAt: open.resumedAt ?? slots[0].time };
    dropouts.push(...block.dropouts);
    lastSlot = slots.at(-1)?.time ?? lastSlot;
  }
  return { spans, dropouts, claims, lastSlot };
}
