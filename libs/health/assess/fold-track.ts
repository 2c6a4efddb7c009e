import { bySignal, type GpsTime, type Signal, SIGNALS } from '#gps';
import { hasWholeSet } from '../fold/data-sets.js';
import { Evolver } from '../fold/evolve.js';
import { carrierBitsIn, doubtIn, type Span } from '../fold/findings.js';
import { type Dropout, foldBlock, HELD_BLOCKS } from '../fold/fold.js';
import { initialState, recentSeconds, type SignalState } from '../fold/signal-state.js';
import { BLOCK_SECONDS, blockStart } from '../frames/blocks.js';
import type { TrackTable } from '../frames/frame-table.js';
import type { SatelliteEvidence } from '../history/compose.js';
import { firstWhere } from '../model/periods.js';
import type { Interval } from '../model/verdict.js';
import { type Claim, configurationClaims, dataSetClaims } from '../network/claims.js';
import { RULES } from '../rules/index.js';
import type { ScreenedBlock, ScreenedFrames } from './screened-frames.js';
import { runAt, type SteadyRun } from './steady-runs.js';

/**
 * Folds all of one signal's blocks in turn, as the store does a few at a time.
 *
 * Nine blocks in ten of a quiet recording are in steady runs, and would each give the span that the one before gave. Those
 * are skipped, and that span is stretched over them. Only the run's last few slots are judged, which gives the state
 * after it, and shows whether the set has aged out of use meanwhile.
 */
export class FoldedTrack {
  /** A stretched one names the frames of its first block: see `spansExactAt`. */
  readonly spans: Span[] = [];
  readonly dropouts: Dropout[] = [];
  /** All but the almanacs, which are many, and are read from the frames when they are wanted. */
  readonly claims: Claim[] = [];
  lastSlot: GpsTime | undefined;
  private state: SignalState | null = null;

  /** `runs` are those that may be skipped, in time order. */
  constructor(
    private readonly track: TrackTable,
    private readonly frames: ScreenedFrames,
    runs: readonly SteadyRun[],
  ) {
    let start = 0;
    for (const filled of track.blockStarts()) {
      for (start = Math.max(start, filled); start <= filled + HELD_BLOCKS * BLOCK_SECONDS;) {
        const run = runAt(runs, start);
        start = run && this.skip(run, start) ? run.to : this.fold(start);
      }
    }
  }

  /** The spans, cut so that each names the right frames in the blocks that begin at these times, which are in order. */
  spansExactAt(starts: readonly GpsTime[]): readonly Span[] {
    const pieces = this.spans.flatMap((span) => {
      if (span.to <= blockStart(span.from) + BLOCK_SECONDS) return span;
      const cuts = starts.slice(
        firstWhere(starts, (start) => start > span.from),
        firstWhere(starts, (start) => start >= span.to),
      );
      const exact = [span, ...cuts.map((start) => this.steadySpanAt(start))];
      return exact.map((piece, index) => ({ ...piece, to: cuts.at(index) ?? span.to }));
    });
    return pieces.length > this.spans.length ? pieces : this.spans;
  }

  /** Returns the end of the block. */
  private fold(start: GpsTime): GpsTime {
    const { dropouts } = this;
    const { address, slots, context } = this.blockAt(start);
    const block = foldBlock(address, this.state, slots, context);
    this.state = block.state;
    this.spans.push(...block.spans);
    this.claims.push(...configurationClaims(address, slots), ...dataSetClaims(address, block));

    const open = dropouts.at(-1);
    if (open && slots.length > 0)
      dropouts[dropouts.length - 1] = { ...open, resumedAt: open.resumedAt ?? slots[0].time };
    dropouts.push(...block.dropouts);
    this.lastSlot = slots.at(-1)?.time ?? this.lastSlot;
    return start + BLOCK_SECONDS;
  }

  /** Passes over a run from one of its blocks on. Returns false if something may yet change within it. */
  private skip({ to, stations, claims }: SteadyRun, from: GpsTime): boolean {
    const [before, span] = [this.state, this.spans.at(-1)];
    if (!before || !isSettled(before) || span?.to !== from || span.gaps) return false;
    if (span.stations !== stations || (span.carrierBits?.stations ?? stations) !== stations) return false;
    const last = this.blockAt(to - BLOCK_SECONDS);
    const after = stateAfterSteady(last);
    // That has just the conditions which the repeated frames raise. Any others are waiting to be cleared.
    if (!isSettled(after) || after.conditions.length !== before.conditions.length) return false;

    const { signal } = this.track;
    const doubtAt = doubtIn(after, signal, last.context.sites);
    const bitSetAt = span.bitSetAt && carrierBitsIn(after, signal)?.time;
    this.spans[this.spans.length - 1] = { ...span, to, doubtAt, bitSetAt };
    this.claims.push(...claims.filter(({ time }) => time >= from));
    this.state = after;
    this.lastSlot = after.lastSlot;
    return true;
  }

  /** The one span of a block that was skipped. */
  private steadySpanAt(start: GpsTime): Span {
    const { address, slots, context } = this.blockAt(start);
    return foldBlock(address, stateAfterSteady(this.blockAt(start - BLOCK_SECONDS)), slots, context).spans[0];
  }

  private blockAt(start: GpsTime): ScreenedBlock {
    return this.frames.blockAt({ prn: this.track.prn, signal: this.track.signal, start });
  }
}

/** An interval names the frames that decided its start. Where that is inside a stretched span, they are found after all. */
export function historyOfTracks(
  tracks: Readonly<Record<Signal, FoldedTrack>>,
  compose: (spans: SatelliteEvidence['spans']) => Interval[],
): Interval[] {
  const rough = compose(bySignal((signal) => tracks[signal].spans));
  const starts = [...new Set(rough.map(({ from }) => blockStart(from)))].sort((a, b) => a - b);
  const exact = bySignal((signal) => tracks[signal].spansExactAt(starts));
  return SIGNALS.every((signal) => exact[signal] === tracks[signal].spans) ? rough : compose(exact);
}

/** After a block that ends steadily, a settled signal remembers no more than its last slots. */
function stateAfterSteady({ address, slots, context }: ScreenedBlock): SignalState {
  const rules = RULES[address.signal];
  const last = slots.slice(-recentSeconds(rules) / rules.slotSeconds);
  const [evolver, state] = [new Evolver(rules, context), initialState(rules, last[0].time)];
  for (const slot of last) evolver.evolve(state, slot);
  return state;
}

/** It has a usable set, and remembers no dropout, no alarm and no earlier backer. So time alone changes nothing in it. */
function isSettled(state: SignalState): boolean {
  return (
    hasWholeSet(state) &&
    state.gaps.length === 0 &&
    state.conditions.every(({ rank, backing }) => (rank === 'unhealthy' || rank === 'marginal') && backing.length === 1)
  );
}
