import type { GpsTime } from '#gps';
import type { FoldedStation, Loss, Pass, Reading, StationSnapshot, Surroundings } from '#ranging';

/** What one station's epochs of one block say, from its start until just after the last of them. */
export interface Fold extends FoldedStation {
  readonly station: string;
  readonly until: GpsTime;
  readonly surroundings: Surroundings;
  /** No ionosphere model was known by the start of the block, so a later one may change the surroundings. */
  readonly lacksModel: boolean;
  /** The satellites that have a residual, in order. */
  readonly prns: readonly number[];
  readonly passes: readonly Pass[];
}

type Track = StationSnapshot['tracks'][number];
type Evidence = NonNullable<Reading['evidence']>;

/** Times count back from `until`. A live station's fold is written with every epoch, and this is a quarter the size. */
export interface FoldBody extends Omit<Fold, 'readings' | 'passes' | 'snapshot'>, Omit<StationSnapshot, 'tracks'> {
  readonly readings: readonly [prn: number, from: number, to: number, Reading['says'], Evidence | null][];
  readonly passes: readonly [prn: number, from: number, last: number, lostAt?: number, loss?: Loss][];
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
  passes,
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
    passes: passes.map(({ prn, from, last, lostAt, loss }) => {
      const measured = [prn, until - from, until - last] as const;
      if (lostAt === undefined) return [...measured];
      return loss ? [...measured, until - lostAt, loss] : [...measured, until - lostAt];
    }),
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

export function foldOfBody({ readings, passes, tracks, trouble, problem, ...rest }: FoldBody): Fold {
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
    passes: passes.map(([prn, from, last, lostAt, loss]) => ({
      prn,
      from: until - from,
      last: until - last,
      lostAt: lostAt === undefined ? undefined : until - lostAt,
      loss,
    })),
    snapshot: { tracks: tracks.map(trackOf), trouble, problem },
  };
}
