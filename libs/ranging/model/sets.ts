import { type Ephemeris, type GpsTime, isUpload, uraBoundMetres } from '#gps';
import type { Period } from '#health';

/** An LNAV data set, from when it was first sent until the end of its fit. */
export interface BroadcastSet extends Ephemeris, Period {
  readonly prn: number;
  /** The health word is 0. */
  readonly healthy: boolean;
  readonly uraIndex: number | undefined;
  /** Seconds. */
  readonly tgd: number | undefined;
}

/** SPS Performance Standard, table 3.5-1. */
export const TOLERANCE_PER_IAURA = 4.42;
/** A stream repeats its sets only now and then, so measurements may come this long before the first one. */
export const SET_LEAD_SECONDS = 300;

/** The range error, in metres, that the satellite promises not to pass. Undefined where it promises nothing. */
export function toleranceOf({ uraIndex }: BroadcastSet): number | undefined {
  const iaura = uraIndex === undefined ? undefined : uraBoundMetres(uraIndex);
  return iaura === undefined ? undefined : TOLERANCE_PER_IAURA * iaura;
}

/** Which set each satellite was sending at any time. The order of the sets that it is given does not matter. */
export class SetsInForce {
  private readonly byPrn = new Map<number, BroadcastSet[]>();

  constructor(sets: readonly BroadcastSet[]) {
    for (const set of sets.toSorted(compareSets)) {
      const own = this.byPrn.get(set.prn) ?? [];
      this.byPrn.set(set.prn, own);
      // Frames and records may both tell of one set. A set that was replaced stays replaced.
      if (own.some((earlier) => isSameSet(earlier, set))) continue;
      if (own.at(-1)?.from === set.from) own.pop();
      own.push(set);
    }
  }

  get prns(): number[] {
    return [...this.byPrn.keys()].sort((a, b) => a - b);
  }

  /** In the order in which they were sent. */
  of(prn: number): readonly BroadcastSet[] {
    return this.byPrn.get(prn) ?? [];
  }

  /** The periods in which another collection has another set of a satellite in force. */
  differences(other: SetsInForce, prn: number): Period[] {
    const edges = [...this.of(prn), ...other.of(prn)].flatMap(({ from, to }) => [from - SET_LEAD_SECONDS, from, to]);
    const times = [...new Set(edges)].sort((a, b) => a - b);
    const content = (set?: BroadcastSet): string => JSON.stringify({ ...set, from: 0, to: 0 });
    return times
      .slice(1)
      .map((to, index) => ({ from: times[index], to }))
      .filter(({ from }) => content(this.at(prn, from)) !== content(other.at(prn, from)));
  }

  at(prn: number, time: GpsTime): BroadcastSet | undefined {
    const sets = this.of(prn);
    let next = 0;
    let end = sets.length;
    while (next < end) {
      const middle = (next + end) >> 1;
      if (sets[middle].from <= time) next = middle + 1;
      else end = middle;
    }
    if (next > 0 && time < sets[next - 1].to) return sets[next - 1];
    return next < sets.length && sets[next].from - time <= SET_LEAD_SECONDS ? sets[next] : undefined;
  }
}

/** Of sets with one time, the last stands: the unhealthy one, or else an upload. */
function compareSets(a: BroadcastSet, b: BroadcastSet): number {
  return (
    a.from - b.from ||
    Number(b.healthy) - Number(a.healthy) ||
    Number(isUpload('LNAV', a.orbit.toe)) - Number(isUpload('LNAV', b.orbit.toe)) ||
    a.orbit.toe - b.orbit.toe ||
    a.clock.af0 - b.clock.af0 ||
    a.orbit.m0 - b.orbit.m0 ||
    (a.uraIndex ?? -1) - (b.uraIndex ?? -1) ||
    a.to - b.to
  );
}

function isSameSet(a: BroadcastSet, b: BroadcastSet): boolean {
  return a.healthy === b.healthy && a.uraIndex === b.uraIndex && isSameEphemeris(a, b);
}

/** A file rounds to twelve digits what a frame gives exactly. */
export function isSameEphemeris(a: Ephemeris, b: Ephemeris): boolean {
  return (
    a.orbit.toe === b.orbit.toe &&
    Math.abs(a.clock.af0 - b.clock.af0) < 1e-10 &&
    Math.abs(a.orbit.m0 - b.orbit.m0) < 1e-9
  );
}
