import {
  type Bits,
  clockMessage,
  cnav2Subframe2,
  cnavFit,
  cnavIauraMetres,
  type CnavUraIndices,
  type GpsTime,
  gpsTime,
  HOUR_SECONDS,
  lnavHeader,
  messageType10,
  nearestTime,
  nearestWeek,
  readField,
  type Signal,
  subframe1,
  subframe2,
  SUBFRAME_2_OFFSET,
  towOf,
  uraBoundMetres,
  uraMetres,
  WEEK_SECONDS,
} from '#gps';
import type { RecordSet } from '../archive/record-sets.js';
import { setIn, type SignalState } from '../fold/signal-state.js';
import { fitOfSubframes } from '../rules/unusable.js';

/** The data set behind a verdict, so that a user can tell whether theirs is the one judged. Null is "not carried". */
export interface DataSetFacts {
  /** LNAV's IODC. CNAV and CNAV-2 name a set by its toe and top. */
  readonly issue: number | null;
  readonly toe: GpsTime;
  readonly top: GpsTime | null;
  readonly fitEnd: GpsTime;
  /** When its oldest part was last read. */
  readonly readAt: GpsTime;
  /** In metres: the nominal accuracy, and the bound that integrity is promised on, for the worst user. */
  readonly ura: number | null;
  readonly iaura: number | null;
  /** The promise of integrity is the enhanced one (IS-GPS-200 6.2.1.1). */
  readonly integrityStatus: boolean | null;
  /** LNAV: the satellite has gone a day or more without an upload (IS-GPS-200 6.2.3). */
  readonly extendedOperations: 'short_term' | 'long_term' | null;
}

type Accuracy = Pick<DataSetFacts, 'ura' | 'iaura'>;

function lnavAccuracy(index: number | undefined): Accuracy {
  return index === undefined
    ? { ura: null, iaura: null }
    : { ura: uraMetres(index) ?? null, iaura: uraBoundMetres(index) ?? null };
}

function cnavAccuracy(indices: CnavUraIndices, age: number): Accuracy {
  const ura = Math.hypot(uraMetres(indices.uraEdIndex) ?? NaN, uraMetres(indices.uraNed0Index) ?? NaN);
  return { ura: Number.isNaN(ura) ? null : ura, iaura: cnavIauraMetres(indices, age) ?? null };
}

function extendedOperations(hasLongFit: boolean, iodc: number): DataSetFacts['extendedOperations'] {
  if (!hasLongFit) return null;
  return (iodc & 0xff) < 240 ? 'short_term' : 'long_term';
}

/** Without its week, a prediction is taken to be of the last seven days. */
export function latestPrediction(top: number, toe: GpsTime): GpsTime {
  return nearestTime(top, toe - WEEK_SECONDS / 2 + HOUR_SECONDS);
}

/** The last whole set in a signal's frames, as it stands at a time. */
export function factsOfFrames(state: SignalState, signal: Signal, at: GpsTime): DataSetFacts | undefined {
  const [set, readAt] = [setIn(state), state.oldestPart];
  if (!set || readAt === null) return undefined;
  if (signal === 'L1CA') return { readAt, ...factsOfSubframes(set, at) };
  const values =
    signal === 'L1C'
      ? cnav2Subframe2.read(set[0], SUBFRAME_2_OFFSET)
      : { ...clockMessage.read(set[2]), ...messageType10.read(set[0]) };
  const toe = nearestTime(values.toe, at);
  const stated = 'topWeek' in values ? gpsTime(nearestWeek(values.topWeek, 8, at), values.top) : state.predictedAt;
  const top = stated !== null && towOf(stated) === values.top ? stated : latestPrediction(values.top, toe);
  return {
    ...{ issue: null, toe, top, fitEnd: cnavFit(toe).to, readAt, ...cnavAccuracy(values, at - top) },
    ...{ integrityStatus: values.integrityStatus === 1, extendedOperations: null },
  };
}

function factsOfSubframes(set: readonly Bits[], at: GpsTime): Omit<DataSetFacts, 'readAt'> {
  const { iodc, uraIndex } = subframe1.read(set[0]);
  const { toe, fitInterval } = subframe2.read(set[1]);
  return {
    ...{
      issue: iodc,
      toe: nearestTime(toe, at),
      top: null,
      fitEnd: fitOfSubframes(set, at).to,
      ...lnavAccuracy(uraIndex),
    },
    integrityStatus: set.every((part) => readField(part, lnavHeader.fields.integrityStatus) === 1),
    extendedOperations: extendedOperations(fitInterval === 1, iodc),
  };
}

export function factsOfRecord({ record, fitEnd }: RecordSet, readAt: GpsTime, at: GpsTime): DataSetFacts {
  const { message, orbit, issue, uraIndices, uraGrowthIndices } = record;
  const common = { toe: orbit.toe, fitEnd, readAt, integrityStatus: null };
  if (message === 'LNAV') {
    const extended = extendedOperations(fitEnd - orbit.toe > 2.5 * HOUR_SECONDS, issue ?? 0);
    return {
      ...common,
      issue: issue ?? null,
      top: null,
      ...lnavAccuracy(uraIndices.at(0)),
      extendedOperations: extended,
    };
  }
  const top = issue === undefined ? null : latestPrediction(issue, orbit.toe);
  const [uraEdIndex = 15, uraNed0Index = 15] = uraIndices;
  const [uraNed1Index, uraNed2Index] = uraGrowthIndices ?? [0, 0];
  const { ura, iaura } = cnavAccuracy({ uraEdIndex, uraNed0Index, uraNed1Index, uraNed2Index }, at - (top ?? at));
  return {
    ...common,
    issue: null,
    top,
    ura,
    iaura: top !== null && uraGrowthIndices ? iaura : null,
    extendedOperations: null,
  };
}
