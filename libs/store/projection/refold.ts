import {
  BLOCK_SECONDS,
  blockAddress,
  type BlockContext,
  type Copy,
  foldBlock,
  mergeCopies,
  type Period,
  type SignalState,
  slotsOf,
  startOfKey,
} from '#health';
import { together } from '../database/sql.js';
import { addActivity } from '../tables/activity.js';
import type { ClaimRow, NewClaim } from '../tables/claims.js';
import { isOutdated } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import { type BlockScreening, contextOf, sameBlock, signalBlockOf, stateOf } from '../tables/signal-blocks.js';
import { claimsOfBlock, replaceBlockClaims } from './claims.js';
import { DoubtChanges } from './doubts.js';
import { HeldSlots } from './held-slots.js';
import { LoadedBlocks, RUN_UP_BLOCKS } from './loaded-blocks.js';
import { screenBlocks } from './screening.js';
import { fatesOf, Tallies } from './tallies.js';

export interface Refolded {
  /** The periods of the blocks that were folded. */
  readonly periods: readonly Period[];
  /** The claims that came or went. */
  readonly claims: readonly ClaimRow[];
}

/** How many blocks to read at once when a change runs on past those that were touched. */
const READ_AHEAD = 8;

/**
 * Adds frames to the log, and folds their blocks and then later ones for as long as that changes anything. `expired`
 * counts the distinct frames that came after retention had dropped the rest of their block, and were left out.
 */
export async function appendFrames(
  revision: Revision,
  arrived: ReadonlyMap<number, Copy[]>,
): Promise<Refolded & { readonly expired: number }> {
  const refold = new Refold(revision);
  const { blocks } = refold;
  await blocks.load([...arrived.keys()], 1);
  const before = new Map<number, readonly Copy[]>();
  let expired = 0;
  for (const [key, copies] of arrived) {
    if (blocks.isSealed(key)) {
      expired += copies.length;
      continue;
    }
    const old = blocks.framesAt(key);
    blocks.frames.set(key, mergeCopies(old, copies));
    if (blocks.framesAt(key) !== old) before.set(key, old);
  }
  // Ahead of the writes, which PostgreSQL can then work through while we fold.
  await refold.held.prepare([...before.keys()]);
  await blocks.writeFrames([...before.keys()]);
  await refold.takeIn(before, { haveGrown: true });
  for (const key of refold.held.due()) refold.foldAgain(key, true);
  return { ...(await refold.run()), expired };
}

/** Judges the live slots that have waited long enough for other sites. */
export async function releaseHeldSlots(revision: Revision): Promise<Refolded> {
  const refold = new Refold(revision);
  await refold.held.load();
  for (const key of refold.held.due()) refold.foldAgain(key, true);
  return refold.run();
}

/** Folds the blocks that one transaction changes, and writes what follows from them. */
export class Refold {
  readonly blocks: LoadedBlocks;
  readonly held: HeldSlots;
  /** Blocks for which nothing that is stored can be relied on. */
  readonly fresh = new Set<number>();
  /** Blocks to fold again. True if their frames may read differently; false if more stations only reported the same. */
  private readonly pending = new Map<number, boolean>();
  private readonly screenings = new Map<number, BlockScreening>();
  private readonly changed = new Set<number>();
  private readonly claims = new Map<number, NewClaim[]>();
  private readonly doubts = new DoubtChanges();
  private readonly done = new Set<number>();

  constructor(
    private readonly revision: Revision,
    private readonly until = Infinity,
  ) {
    this.blocks = new LoadedBlocks(revision);
    this.held = new HeldSlots(revision);
  }

  foldAgain(key: number, readsDifferently: boolean): void {
    this.pending.set(key, readsDifferently || this.pending.get(key) === true);
  }

  /**
   * Screens and counts the frames of some blocks. `before` has the frames that had been counted. Those whose screening
   * changes will be folded, and with `haveGrown` all of them.
   */
  async takeIn(
    before: ReadonlyMap<number, readonly Copy[]>,
    { haveGrown, doubtful = [] }: { readonly haveGrown: boolean; readonly doubtful?: readonly Period[] },
  ): Promise<void> {
    const { revision, blocks } = this;
    const tallies = new Tallies();
    const [screenings] = await together(
      revision.sql,
      () => screenBlocks(revision, blocks, [...before.keys()], doubtful),
      () => addActivity(revision.sql, new Map([...before.keys()].map((key) => [key, blocks.countedAt(key)]))),
    );
    for (const [key, screening] of screenings) {
      const [frames, old] = [blocks.framesAt(key), blocks.foldedAt(key)];
      const isSame = screening.screening === old.screening && screening.irregular === old.irregular;
      if (isSame && !before.has(key)) continue;
      const counted = fatesOf(before.get(key) ?? frames, this.contextOf(key, old));
      const differs = tallies.replace(blockAddress(key), counted, fatesOf(frames, this.contextOf(key, screening)));
      if (isSame && !haveGrown) continue;
      this.screenings.set(key, screening);
      this.foldAgain(key, differs || !haveGrown);
    }
    await tallies.write(revision.sql);
  }

  async run(): Promise<Refolded> {
    const { revision, pending } = this;
    for (let ahead = 1; pending.size > 0; ahead = READ_AHEAD) {
      await this.blocks.load([...pending.keys()], ahead);
      await this.held.prepare([...pending.keys()]);
      for (const first of [...pending.keys()].sort((a, b) => a - b)) this.foldFrom(first);
    }
    revision.changed ||= this.changed.size + this.screenings.size > 0;
    await this.doubts.write(revision, this.blocks, await this.blocks.writeFolded([...this.changed]));
    await this.held.write();
    const claimed = [...this.claims.keys()].map(blockAddress);
    const claims = await replaceBlockClaims(revision, claimed, [...this.claims.values()].flat());
    return { periods: [...this.done].map(periodOf), claims };
  }

  /** Folds a run of pending blocks, as far as they are loaded. */
  private foldFrom(first: number): void {
    let state: SignalState | null | undefined;
    for (let key = first; this.pending.has(key) && this.blocks.frames.has(key); key++) {
      const readsDifferently = this.pending.get(key) === true;
      this.pending.delete(key);
      // What older rules judged is judged again hour by hour, and must not all be drawn into this transaction.
      const isAsked = this.screenings.has(key) || this.fresh.has(key);
      const isLeftForLater = isOutdated(this.blocks.foldedAt(key).state) && !isAsked;
      if (this.blocks.isSealed(key) || isLeftForLater) return;
      state = this.fold(key, state === undefined ? this.stateBefore(key) : state, readsDifferently);
    }
  }

  private stateBefore(key: number): SignalState | null {
    const before = this.blocks.foldedAt(key - 1);
    if (!isOutdated(before.state)) return stateOf(before);
    let state: SignalState | null = null;
    for (let earlier = key - RUN_UP_BLOCKS; earlier < key; earlier++) {
      const context = this.contextOf(earlier, this.blocks.foldedAt(earlier));
      ({ state } = foldBlock(blockAddress(earlier), state, slotsOf(this.blocks.framesAt(earlier), context), context));
    }
    return state;
  }

  private fold(key: number, before: SignalState | null, readsDifferently: boolean): SignalState | null {
    const { revision, blocks, held } = this;
    const address = blockAddress(key);
    const old = blocks.foldedAt(key);
    const screening = this.screenings.get(key) ?? old;
    const context = this.contextOf(key, screening);
    const slots = slotsOf(blocks.framesAt(key), context);
    const folded = foldBlock(address, before, slots, context, held.gate(key, blocks, context.sites));
    const block = signalBlockOf(folded, screening);
    const judgedOthers = readsDifferently || block.last_slot !== old.last_slot;

    this.done.add(key);
    held.note(key, slots.slice(folded.slots.length));
    blocks.folded.set(key, block);
    this.doubts.note(key, old, block, this.fresh.has(key));
    if (judgedOthers) this.claims.set(key, claimsOfBlock(address, folded));
    if (block.last_slot !== null) revision.noteEvidence(block.last_slot);
    if (!sameBlock(block, old)) this.changed.add(key);
    if (block.spans !== old.spans) revision.markStale(address.prn, periodOf(key));
    const next = address.start + BLOCK_SECONDS;
    if (block.state !== old.state && next < Math.min(this.until, 2 ** 31)) this.foldAgain(key + 1, judgedOthers);
    return folded.state;
  }

  private contextOf(key: number, screening: BlockScreening): BlockContext {
    return contextOf(key, screening, this.revision.head, this.revision.siteMap);
  }
}

function periodOf(key: number): Period {
  const start = startOfKey(key);
  return { from: start, to: start + BLOCK_SECONDS };
}
