import type { GpsTime } from '#gps';
import {
  BLOCK_SECONDS,
  blockAddress,
  blockKey,
  isEarly,
  isOpen,
  LIVE_SECONDS,
  SETTLE_SECONDS,
  type Sites,
  type Slot,
  type SlotGate,
  type Track,
} from '#health';
import { query, write } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';
import type { LoadedBlocks } from './loaded-blocks.js';

/** A track's slots from `time` on are in the log but not judged. Those up to `through` wait until `due_at` at most. */
interface Held extends Track {
  readonly time: GpsTime;
  readonly through: GpsTime;
  readonly due_at: GpsTime;
}

/** A station's newest frame is at most this old when it shows that our clock is not behind. */
const PUNCTUAL_SECONDS = 20;

/** Keeps live slots from being judged until the sites that track the signal have reported them, or their time is up. */
export class HeldSlots {
  private readonly now: GpsTime;
  /** By the track's first `blockKey`. */
  private readonly held = new Map<number, Held>();
  private loaded: string | undefined;
  private isClockRight = false;

  constructor(private readonly revision: Revision) {
    this.now = revision.clock;
  }

  /** The blocks with slots whose wait may be over, as far as they are loaded. */
  due(): number[] {
    const due = [...this.held.values()].filter(({ due_at: dueAt }) => dueAt <= this.now);
    return due.map(({ prn, signal, time }) => blockKey(prn, signal, time));
  }

  /** Call it before folding these blocks. */
  async prepare(keys: readonly number[]): Promise<void> {
    if (keys.some((key) => blockAddress(key).start + 2 * BLOCK_SECONDS > this.now - LIVE_SECONDS)) await this.load();
  }

  /** For one block. A slot that has been judged, or that lies before one that has, is never held again. */
  gate(key: number, blocks: LoadedBlocks, sites: Sites): SlotGate | undefined {
    if (this.loaded === undefined) return undefined;
    const { now, isClockRight } = this;
    const judged = Math.max(now - LIVE_SECONDS, ...[key, key + 1].map((each) => blocks.foldedAt(each).last_slot ?? 0));
    const held = this.held.get(trackOf(key));
    return (slot, state) => {
      if (slot.time <= judged) return false;
      // The wait for a station whose clock is ahead starts when its slot has really ended.
      const hasWaited = held && held.due_at <= now && slot.time <= held.through;
      if (hasWaited && !(isClockRight && slot.time + SETTLE_SECONDS > now)) return false;
      return isOpen(slot, state, sites) || (isClockRight && isEarly(slot, now, sites));
    };
  }

  /** Notes which slots of a block the fold left. Call it for a track's blocks in time order. */
  note(key: number, left: readonly Slot[]): void {
    const { prn, signal, start } = blockAddress(key);
    const held = this.held.get(trackOf(key));
    if (held && held.time < start) return;
    if (left.length === 0) {
      if (held && held.time < start + BLOCK_SECONDS) this.held.delete(trackOf(key));
      return;
    }
    const [{ time }, last] = [left[0], left[left.length - 1]];
    const isSameWait = held && time <= held.through;
    this.held.set(
      trackOf(key),
      isSameWait ? { ...held, time } : { prn, signal, time, through: last.time, due_at: this.now + SETTLE_SECONDS },
    );
  }

  async write(): Promise<void> {
    const rows = JSON.stringify([...this.held.values()]);
    if (this.loaded === undefined || rows === this.loaded) return;
    await write(this.revision.sql, 'DELETE FROM held_slot');
    await write(this.revision.sql, 'INSERT INTO held_slot SELECT * FROM json_populate_recordset(NULL::held_slot, $1)', [
      rows,
    ]);
  }

  async load(): Promise<void> {
    if (this.loaded !== undefined) return;
    const [{ held, punctual }] = await query<{ held: Held[] | null; punctual: boolean }>(
      this.revision.sql,
      `SELECT (SELECT json_agg(held_slot) FROM held_slot) AS held,
         EXISTS (SELECT FROM station WHERE last_frame > $1::float8 - ${PUNCTUAL_SECONDS} AND last_frame <= $1 + 1) AS punctual`,
      [this.now],
    );
    for (const row of held ?? []) this.held.set(blockKey(row.prn, row.signal, 0), row);
    this.loaded = JSON.stringify([...this.held.values()]);
    this.isClockRight = punctual;
  }
}

function trackOf(key: number): number {
  const { prn, signal } = blockAddress(key);
  return blockKey(prn, signal, 0);
}
