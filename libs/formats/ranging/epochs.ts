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

type Draft = Partial<Record<Code | 'strength', number>>;

/** Gathers the pseudoranges of one epoch. Of two with the same code, the first stands. */
export class EpochDraft {
  private readonly drafts: (Draft | undefined)[] = [];

  /** Formats write 0 for a value that is missing. */
  add(prn: number, code: Code | undefined, metres: number, strength = 0): void {
    if (code === undefined || !isPrn(prn) || metres === 0 || !(Math.abs(metres) < MAX_METRES)) return;
    const draft = (this.drafts[prn] ??= {});
    draft[code] ??= metres;
    if (code === 'l1' && strength > 0 && strength <= MAX_DB_HZ) draft.strength ??= strength;
  }

  /** Every way of judging needs L1, so a satellite without it is left out. */
  satellites(): Pseudoranges[] {
    const satellites: Pseudoranges[] = [];
    this.drafts.forEach((draft, prn) => {
      const l1 = draft?.l1 ?? draft?.l1p;
      if (!draft || l1 === undefined) return;
      satellites.push({ prn, l1, l2p: draft.l2p, l2c: draft.l2c, l5: draft.l5, strength: draft.strength });
    });
    return satellites;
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
