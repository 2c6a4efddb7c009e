import { distance, type Ecef, type GpsTime, HOUR_SECONDS, isPrn } from '#gps';
import { epochSlot, type Pseudoranges } from '#ranging';
import type { Findings } from '../model/findings.js';

/** `l1p` stands in for C/A where a receiver gives none. */
export type Code = 'l1' | 'l1p' | 'l2p' | 'l2c' | 'l5';

export const THINNED = 'epochs beyond one in 6 s';
const MOVE_METRES = 100;
/** Three seconds of light: no receiver lets its clock run further off. */
const MAX_METRES = 1e9;
const MAX_DB_HZ = 255;

type Draft = Record<Code | 'strength', number | undefined> & { readonly prn: number };

/** Gathers the pseudoranges of one epoch. Of two with the same code, the first stands. */
export class EpochDraft {
  /** In PRN order. */
  private readonly drafts: Draft[] = [];
  private last: Draft | undefined;

  /** Formats write 0 for a value that is missing. */
  add(prn: number, code: Code | undefined, metres: number, strength = 0): void {
    if (code === undefined || !isPrn(prn) || metres === 0 || !(Math.abs(metres) < MAX_METRES)) return;
    const draft = this.last?.prn === prn ? this.last : (this.last = this.draftOf(prn));
    draft[code] ??= metres;
    if (code === 'l1' && strength > 0 && strength <= MAX_DB_HZ) draft.strength ??= strength;
  }

  /** Every way of judging needs L1, so a satellite without it is left out. */
  satellites(): Pseudoranges[] {
    const satellites: Pseudoranges[] = [];
    for (let index = 0; index < this.drafts.length; index++) {
      const { prn, l1p, l1 = l1p, l2p, l2c, l5, strength } = this.drafts[index];
      if (l1 !== undefined) satellites.push({ prn, l1, l2p, l2c, l5, strength });
    }
    return satellites;
  }

  private draftOf(prn: number): Draft {
    const { drafts } = this;
    let place = drafts.length;
    while (place > 0 && drafts[place - 1].prn > prn) place--;
    if (place > 0 && drafts[place - 1].prn === prn) return drafts[place - 1];
    for (let index = drafts.length; index > place; index--) drafts[index] = drafts[index - 1];
    const none = undefined;
    return (drafts[place] = { prn, l1: none, l1p: none, l2p: none, l2c: none, l5: none, strength: none });
  }
}

/** Emits one station's epochs, the first of each 6 s slot, and its position every hour. */
export class Epochs {
  /** The time of the last epoch that was kept. */
  latest: GpsTime | undefined;
  private announced: { readonly time: GpsTime; readonly position: Ecef } | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly station: string,
  ) {}

  /** `decode` is called only for an epoch that is kept. */
  offer(time: GpsTime, position: Ecef | undefined, decode: () => EpochDraft): void {
    const { findings, station } = this;
    if (epochSlot(time) === epochSlot(this.latest ?? NaN)) return findings.skip(THINNED);
    const satellites = decode().satellites();
    if (satellites.length === 0) return findings.skip('epochs with no GPS pseudorange on L1');
    this.latest = time;
    if (position) this.announce(Math.round(time), position);
    findings.emitRanging({ type: 'epoch', station, time, satellites });
  }

  private announce(time: GpsTime, position: Ecef): void {
    const last = this.announced;
    if (last && Math.abs(time - last.time) < HOUR_SECONDS && distance(position, last.position) <= MOVE_METRES) return;
    this.announced = { time, position };
    this.findings.emit({ type: 'position', station: this.station, time, position });
  }
}
