import { type Ecef, FRAME_SECONDS, type GpsTime, satellitePosition } from '#gps';
import { horizonAt, isWellInView, MAX_DROPOUT_SECONDS, SILENT_SLOTS } from '#health';
import type { SetsInForce } from '../model/sets.js';
import { isScattered } from '../residuals/scatter.js';
import type { StationEpoch } from '../residuals/station-epochs.js';
import { MEASURED_SECONDS, SUCCESSIVE_EPOCHS } from '../states/station-fold.js';

/** As long as the frames of L1 C/A must be missing. */
export const SILENT_SECONDS = SILENT_SLOTS * FRAME_SECONDS.L1CA;
/** A station that loses this many satellites at once is jammed or shaded, and its neighbour may be so too. */
const MANY_SATELLITES = 3;

/** Successive epochs in which one station measured one satellite on L1. It is plain JSON. */
export interface Pass {
  readonly prn: number;
  /** The first of them, or the start of the period if that is later. */
  readonly from: GpsTime;
  last: GpsTime;
  /** The first epoch without the satellite. */
  lostAt?: GpsTime;
  /** Only if it was lost while well in view, by a station that is sound. */
  loss?: Loss;
}

/** A station misses a satellite that it should be measuring. */
export interface Loss {
  /** When the satellite sinks to 15°. */
  readonly sinksAt: GpsTime;
  /** The epochs without it, as far as they need counting. */
  misses: number;
  /** From when the station is a witness. */
  sureAt?: GpsTime;
  /** The end, unless more epochs come. */
  to: GpsTime;
}

/** The station counts as measuring the satellite until an epoch shows otherwise, or its epochs have stopped. */
export function measuredUntil({ last, lostAt }: Pass): GpsTime {
  return lostAt ?? last + MEASURED_SECONDS;
}

/** Copies of the passes that can still matter from a time on. */
export function passesFrom(time: GpsTime, passes: readonly Pass[]): Pass[] {
  return passes
    .filter((pass) => (pass.loss?.to ?? measuredUntil(pass)) >= time)
    .map((pass) => ({ ...copyOf(pass), from: time }));
}

function copyOf(pass: Pass): Pass {
  return { ...pass, loss: pass.loss && { ...pass.loss } };
}

/** Follows which satellites one station measures, through its epochs in time order. */
export class PassFold {
  readonly passes: Pass[];
  /** By PRN: those that are being measured or missed. */
  private readonly open = new Map<number, Pass>();

  constructor(
    private readonly sets: SetsInForce,
    before: readonly Pass[] = [],
  ) {
    this.passes = before.map(copyOf);
    for (const pass of this.passes) this.open.set(pass.prn, pass);
  }

  /** The same epochs, taken as they pass. */
  *passing(epochs: Iterable<StationEpoch>): Generator<StationEpoch> {
    for (const epoch of epochs) {
      this.take(epoch);
      yield epoch;
    }
  }

  private take({ time, prns, position, residuals = [] }: StationEpoch): void {
    // A spoofer may send a satellite that is dark, and leave out one that is not.
    if (isScattered(residuals)) return;
    for (const prn of prns) this.measure(prn, time);
    if (this.open.size === prns.length) return;

    const soundAt = residuals.length > 0 ? position : undefined;
    const unsure: Loss[] = [];
    for (const pass of this.open.values()) {
      if (pass.last === time) continue;
      const loss = pass.lostAt === undefined ? this.lose(pass, time, soundAt) : pass.loss;
      if (!loss || loss.to < time) this.open.delete(pass.prn);
      else if (loss.sureAt === undefined) unsure.push(loss);
    }
    if (!soundAt || unsure.length >= MANY_SATELLITES) {
      for (const [prn, { loss }] of this.open) if (loss && unsure.includes(loss)) this.close(prn, time);
    }
    if (soundAt) for (const pass of this.open.values()) miss(pass, time);
  }

  private measure(prn: number, time: GpsTime): void {
    const open = this.open.get(prn);
    if (open && open.lostAt === undefined && time <= measuredUntil(open)) {
      open.last = time;
      return;
    }
    this.close(prn, time);
    const pass = { prn, from: time, last: time };
    this.passes.push(pass);
    this.open.set(prn, pass);
  }

  /** `position` is undefined if the station cannot be a witness. */
  private lose(pass: Pass, time: GpsTime, position: Ecef | undefined): Loss | undefined {
    if (time > measuredUntil(pass)) return undefined;
    pass.lostAt = time;
    const sinksAt = position && this.sinkingOf(pass, position, time);
    if (sinksAt !== undefined) pass.loss = { sinksAt, misses: 0, to: time };
    return pass.loss;
  }

  /** A loss that ends before it is sure leaves no trace, so that a later period cannot take it up again. */
  private close(prn: number, time: GpsTime): void {
    const pass = this.open.get(prn);
    this.open.delete(prn);
    if (pass?.loss?.sureAt !== undefined) pass.loss.to = Math.min(pass.loss.to, time);
    else if (pass) pass.loss = undefined;
  }

  /** It is worked out at once, since a dark satellite sends no set to follow the last. Undefined if it is low already. */
  private sinkingOf({ prn, last }: Pass, position: Ecef, time: GpsTime): GpsTime | undefined {
    const [set, horizon, end] = [this.sets.at(prn, time), horizonAt(position), last + MAX_DROPOUT_SECONDS];
    const isHigh = (at: GpsTime): boolean =>
      set !== undefined && at < end && isWellInView(horizon, satellitePosition(set.orbit, at));
    if (!isHigh(time)) return undefined;
    let high = time;
    for (let step = 1024; step >= 1; step /= 2) while (isHigh(high + step)) high += step;
    return high + 1;
  }
}

function miss({ last, loss }: Pass, time: GpsTime): void {
  if (!loss) return;
  loss.to = Math.min(loss.sinksAt, time + MEASURED_SECONDS);
  loss.misses = Math.min(loss.misses + 1, SUCCESSIVE_EPOCHS);
  if (loss.misses === SUCCESSIVE_EPOCHS && time >= last + SILENT_SECONDS) loss.sureAt ??= time;
}
