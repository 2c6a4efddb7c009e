import {
  type Bits,
  CARRIER_OF,
  clockMessage,
  cnav2Subframe2,
  cnavFit,
  cnavHeader,
  cnavIauraMetres,
  type CnavUraIndices,
  type Ephemeris,
  type GpsTime,
  gpsTime,
  HEALTH_BIT,
  messageType10,
  messageType30,
  nearestWeek,
  type Signal,
  SIGNALS,
  SUBFRAME_2_OFFSET,
  towOf,
} from '#gps';
import { BLOCK_SECONDS, type DataSetClaim, latestPrediction, type Period, type SetInForce } from '#health';
import { type CopiesAt, framesBehind } from './broadcast.js';
import { TOLERANCE_PER_IAURA } from './sets.js';

/** Those that carry CNAV or CNAV-2. */
export const MODERN_SIGNALS = SIGNALS.filter((signal) => signal !== 'L1CA');

/** What a healthy set says of its own accuracy. */
interface Assurance extends CnavUraIndices {
  /** The time of its prediction. */
  readonly top: GpsTime;
}

/** A CNAV or CNAV-2 data set, from when it was first sent until the end of its fit. */
export interface ModernSet extends Ephemeris, Period {
  readonly prn: number;
  readonly signal: Signal;
  /** Of a set from frames. Its assurance is read from them only if it is needed. */
  readonly claim?: DataSetClaim;
  /** Of a set from records, unless it is unhealthy or they leave it out. */
  readonly assurance?: Assurance;
}

export function modernSetsOfClaim(claim: DataSetClaim): ModernSet[] {
  const { transmitter: prn, source: signal, time, ephemeris } = claim;
  const fit = cnavFit(ephemeris.orbit.toe);
  if (signal === 'L1CA' || time >= fit.to || time < fit.from - BLOCK_SECONDS) return [];
  return [{ prn, signal, from: time, to: fit.to, ...ephemeris, claim }];
}

export function modernSetsOfArchive({ set: { sentAt, fitEnd, copies } }: SetInForce, signal: Signal): ModernSet[] {
  const record = copies.find(({ clock }) => clock);
  if (!record?.clock) return [];
  const { prn, orbit, clock, health, issue, uraIndices, uraGrowthIndices } = record;
  const set = { prn, signal, from: sentAt, to: fitEnd, orbit, clock };
  if (!isHealthy(signal, health) || issue === undefined || uraIndices.length < 2 || !uraGrowthIndices) return [set];
  const [[uraEdIndex, uraNed0Index], [uraNed1Index, uraNed2Index]] = [uraIndices, uraGrowthIndices];
  const top = latestPrediction(issue, orbit.toe);
  return [{ ...set, assurance: { uraEdIndex, uraNed0Index, uraNed1Index, uraNed2Index, top } }];
}

/** It grows with the age of the prediction. Undefined where the set promises nothing, as an unhealthy one does. */
export function modernTolerance(set: ModernSet, time: GpsTime, copiesAt: CopiesAt): number | undefined {
  const assurance = set.claim ? assuranceIn(framesBehind(set.claim, copiesAt), set) : set.assurance;
  const iaura = assurance && cnavIauraMetres(assurance, time - assurance.top);
  return iaura === undefined ? undefined : TOLERANCE_PER_IAURA * iaura;
}

function isHealthy(signal: Signal, health: number): boolean {
  return (signal === 'L1C' ? health : health & HEALTH_BIT[CARRIER_OF[signal]]) === 0;
}

function assuranceIn(frames: readonly Bits[], { signal, orbit: { toe }, clock }: ModernSet): Assurance | undefined {
  const inWeek = (week: number, top: number): GpsTime => gpsTime(nearestWeek(week, 8, toe), top);
  if (signal === 'L1C') {
    const values = frames
      .map((bits) => cnav2Subframe2.read(bits, SUBFRAME_2_OFFSET))
      .find((each) => each.toe === towOf(toe) && each.af0 === clock.af0);
    return values && isHealthy(signal, values.l1cHealth)
      ? { ...values, top: inWeek(values.topWeek, values.top) }
      : undefined;
  }
  const ofTypes = (first: number, last = first): Bits[] =>
    frames.filter((bits) => cnavHeader.read(bits).messageType >= first && cnavHeader.read(bits).messageType <= last);
  const isOwnClock = (bits: Bits): boolean =>
    clockMessage.read(bits).toc === towOf(clock.toc) && clockMessage.read(bits).af0 === clock.af0;
  const first = ofTypes(10)
    .map((bits) => messageType10.read(bits))
    .find((each) => each.toe === towOf(toe));
  const [anyClock, withWeek] = [ofTypes(30, 37).find(isOwnClock), ofTypes(30).find(isOwnClock)];
  if (!first || !anyClock || !isHealthy(signal, first.health)) return undefined;
  const top = withWeek ? inWeek(messageType30.read(withWeek).topWeek, first.top) : latestPrediction(first.top, toe);
  return { ...clockMessage.read(anyClock), uraEdIndex: first.uraEdIndex, top };
}
