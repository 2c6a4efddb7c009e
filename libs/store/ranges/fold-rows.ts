import type { GpsTime } from '#gps';
import type { FoldedStation, Reading, StationSnapshot, Surroundings } from '#ranging';

/** What one station's epochs of one block say, from its start until just after the last of them. */
export interface Fold extends FoldedStation {
  readonly station: string;
  readonly until: GpsTime;
  readonly surroundings: Surroundings;
  /** No ionosphere model was known by the start of the block, so a later one may change the surroundings. */
  readonly lacksModel: boolean;
  /** The satellites that have a residual, in order. */
  readonly prns: readonly number[];
}

type Track = StationSnapshot['tracks'][number];
type Evidence = NonNullable<Reading['evidence']>;

/** Times count back from `until`. A live station's fold is written with every epoch, and this is a quarter the size. */
export interface FoldBody extends Omit<Fold, 'readings' | 'snapshot'>, Omit<StationSnapshot, 'tracks'> {
  readonly readings: readonly [prn: number, from: number, to: number, Reading['says'], Evidence | null][];
  readonly tracks: readonly [
    prn: number,
    last: number,
    over: number,
    within: number,
    Reading['says'] | null,
    Evidence | null,
  ][];
}

export function bodyOfFold({
  station,
  until,
  surroundings,
  lacksModel,
  prns,
  problems,
  readings,
  snapshot,
}: Fold): FoldBody {
  const { tracks, trouble, problem } = snapshot;
  return {
    station,
    until,
    surroundings,
    lacksModel,
    prns,
    problems,
    trouble,
    problem,
    readings: readings.map(({ prn, from, to, says, evidence = null }) => [
      prn,
      until - from,
      until - to,
      says,
      evidence,
    ]),
    tracks: tracks.map(({ prn, last, overRun, withinRun, says = null, evidence = null }) => [
      prn,
      until - last,
      overRun,
      withinRun,
      says,
      evidence,
    ]),
  };
}

export function foldOfBody({ readings, tracks, trouble, problem, ...rest }: FoldBody): Fold {
  const { station, until } = rest;
  const trackOf = ([prn, last, overRun, withinRun, says, evidence]: FoldBody['tracks'][number]): Track => ({
    prn,
    last: until - last,
    overRun,
    withinRun,
    says: says ?? undefined,
    evidence: evidence ?? undefined,
  });
  return {
    ...rest,
    readings: readings.map(([prn, from, to, says, evidence]) => ({
      station,
      prn,
      from: until - from,
      to: until - to,
      says,
      evidence: evidence ?? undefined,
    })),
    snapshot: { tracks: tracks.map(trackOf), trouble, problem },
  };
}
