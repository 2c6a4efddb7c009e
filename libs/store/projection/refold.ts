import {
  addCopy,
  BLOCK_SECONDS,
  blockAddress,
  type Copy,
  foldBlock,
  outcomesOf,
  type Period,
  type SignalState,
  type Slot,
  slotsOf,
} from '#health';
import { fromJson } from '../database/json.js';
import { readFrames, writeFrames } from '../log/frames.js';
import type { Revision } from '../tables/revision.js';
import { addActivity } from './activity.js';
import type { ClaimRow, NewClaim } from '../tables/claims.js';
import { claimsOfBlock, replaceBlockClaims } from './claims.js';
import {
  EMPTY_BLOCK,
  readSignalBlocks,
  sameBlock,
  type SignalBlock,
  signalBlockOf,
  writeSignalBlocks,
} from './signal-blocks.js';
import { Tallies } from './tallies.js';

export interface Refolded {
  /** The periods of the blocks that were folded. */
  readonly periods: readonly Period[];
  /** The claims that came or went. */
  readonly claims: readonly ClaimRow[];
  /** Distinct frames that came after retention had dropped the rest of their block, and were left out. */
  readonly expired: number;
}

/** How many blocks to read at once when a change runs on past those that were touched. */
const READ_AHEAD = 8;

/** Adds frames to the log, and folds their blocks and then later ones for as long as that changes anything. */
export async function appendFrames(revision: Revision, arrived: ReadonlyMap<number, Copy[]>): Promise<Refolded> {
  const refold = new Refold(revision, Infinity);
  await refold.load([...arrived.keys()], 1);
  const grown = new Map<number, Copy[]>();
  for (const [key, copies] of arrived) {
    const merged = refold.merge(key, copies);
    if (merged) grown.set(key, merged);
  }
  await writeFrames(revision.sql, grown);
  return refold.run();
}

/** Folds these blocks of a period from the log, whatever is stored for them, and counts their frames anew. */
export async function refoldBlocks(revision: Revision, keys: readonly number[], period: Period): Promise<Refolded> {
  const refold = new Refold(revision, period.to);
  await refold.load(keys, 0);
  for (const key of keys) refold.recount(key);
  return refold.run();
}

class Refold {
  private readonly frames = new Map<number, Copy[]>();
  private readonly blocks = new Map<number, SignalBlock>();
  /** The blocks to fold, and whether more than their stations may have changed, so that their claims may have. */
  private readonly pending = new Map<number, boolean>();
  private readonly tallies = new Tallies();
  private readonly slots = new Map<number, Slot[]>();
  private readonly changed = new Map<number, SignalBlock>();
  private readonly claims = new Map<number, NewClaim[]>();
  private expired = 0;

  constructor(
    private readonly revision: Revision,
    private readonly until: number,
  ) {}

  /** Reads these blocks, some after each, and the snapshot before each. */
  async load(keys: readonly number[], ahead: number): Promise<void> {
    const { sql } = this.revision;
    const spread = (first: number): number[] => [
      ...new Set(keys.flatMap((key) => Array.from({ length: ahead - first + 1 }, (_, step) => key + first + step))),
    ];
    const wantedFrames = spread(0).filter((key) => !this.frames.has(key));
    const frames = await readFrames(sql, wantedFrames);
    for (const key of wantedFrames) this.frames.set(key, frames.get(key) ?? []);
    const wantedBlocks = spread(-1).filter((key) => !this.blocks.has(key));
    const blocks = await readSignalBlocks(sql, wantedBlocks);
    for (const key of wantedBlocks) this.blocks.set(key, blocks.get(key) ?? EMPTY_BLOCK);
  }

  /** Returns the block's frames if any reception is new. */
  merge(key: number, arrived: readonly Copy[]): Copy[] | undefined {
    if (this.isSealed(key)) {
      this.expired += arrived.length;
      return undefined;
    }
    const { profile } = this.revision.head;
    const copies = this.frames.get(key) ?? [];
    const outcomes = outcomesOf(copies, profile);
    const before = new Map(copies.map((copy, index) => [copy, { outcome: outcomes[index], stations: copy.stations }]));
    let grew = false;
    for (const copy of arrived) grew = addCopy(copies, copy, copy.stations) !== 0n || grew;
    if (!grew) return undefined;

    const count = this.tallies.counter(blockAddress(key));
    let contentChanged = false;
    outcomesOf(copies, profile).forEach((outcome, index) => {
      const { stations } = copies[index];
      const old = before.get(copies[index]);
      if (old?.outcome === outcome) return count(outcome, stations ^ old.stations, 1);
      if (old) count(old.outcome, old.stations, -1);
      count(outcome, stations, 1);
      contentChanged = true;
    });
    this.pending.set(key, contentChanged);
    return copies;
  }

  recount(key: number): void {
    const copies = this.frames.get(key) ?? [];
    const address = blockAddress(key);
    this.pending.set(key, true);
    // The counts of pruned hours are not cleared for a rebuild.
    if (address.start < this.revision.head.prunedBefore) return;
    const count = this.tallies.counter(address);
    outcomesOf(copies, this.revision.head.profile).forEach((outcome, index) =>
      count(outcome, copies[index].stations, 1),
    );
  }

  async run(): Promise<Refolded> {
    const { revision, pending } = this;
    revision.changed ||= pending.size > 0;
    while (pending.size > 0) {
      for (const first of [...pending.keys()].sort((a, b) => a - b)) this.foldFrom(first);
      await this.load([...pending.keys()], READ_AHEAD);
    }
    await writeSignalBlocks(revision.sql, this.changed);
    await addActivity(revision.sql, this.slots);
    await this.tallies.write(revision.sql);
    const claimed = [...this.claims.keys()].map(blockAddress);
    const claims = await replaceBlockClaims(revision, claimed, [...this.claims.values()].flat());
    return { periods: [...this.slots.keys()].map(periodOf), claims, expired: this.expired };
  }

  /** Folds a run of pending blocks, as far as they are loaded. */
  private foldFrom(first: number): void {
    let state: SignalState | null | undefined;
    for (let key = first; this.pending.has(key) && this.frames.has(key); key++) {
      const contentChanged = this.pending.get(key) === true;
      this.pending.delete(key);
      if (this.isSealed(key)) return;
      const snapshot = this.blocks.get(key - 1)?.state;
      state = this.fold(key, state ?? (snapshot ? fromJson<SignalState>(snapshot) : null), contentChanged);
    }
  }

  private fold(key: number, before: SignalState | null, contentChanged: boolean): SignalState | null {
    const { revision, pending } = this;
    const address = blockAddress(key);
    const slots = slotsOf(this.frames.get(key) ?? [], revision.head.profile);
    const folded = foldBlock(address, before, slots, revision.head.profile);
    this.slots.set(key, slots);
    if (contentChanged) this.claims.set(key, claimsOfBlock(address, slots, folded));
    if (slots.length > 0) revision.noteEvidence(slots[slots.length - 1].time);

    const old = this.blocks.get(key) ?? EMPTY_BLOCK;
    const block = signalBlockOf(folded, slots);
    this.blocks.set(key, block);
    if (!sameBlock(block, old)) this.changed.set(key, block);
    if (block.spans !== old.spans) revision.markStale(address.prn, periodOf(key));
    if (block.state !== old.state && address.start + BLOCK_SECONDS < this.until) {
      pending.set(key + 1, contentChanged || pending.get(key + 1) === true);
    }
    return folded.state;
  }

  /** Retention has dropped the block's frames, so what was folded from them stands for good. */
  private isSealed(key: number): boolean {
    const pruned = blockAddress(key).start < this.revision.head.prunedBefore;
    return pruned && this.frames.get(key)?.length === 0 && this.blocks.get(key)?.first_slot !== null;
  }
}

function periodOf(key: number): Period {
  const { start } = blockAddress(key);
  return { from: start, to: start + BLOCK_SECONDS };
}
