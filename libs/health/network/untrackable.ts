import { DAY_SECONDS, FRAME_SECONDS, type GpsTime, HOUR_SECONDS, satellitePosition } from '#gps';
import type { Track } from '../frames/blocks.js';
import { type Dropout, SILENT_SLOTS } from '../fold/fold.js';
import type { StationLocated } from '../model/observations.js';
import { NO_STATIONS, stationNumbers, type StationSet, stationSetOf } from '../model/stations.js';
import type { Period } from '../model/verdict.js';
import { confirms, type Sites } from '../model/sites.js';
import { compareStays } from '../sites/stays.js';
import { type Horizon, horizonAt, isWellInView } from './horizon.js';

/** No satellite stays above 15° for this long. */
export const MAX_DROPOUT_SECONDS = 9 * HOUR_SECONDS;

/** A position counts from this long before its time, until this long after. */
export const POSITION_LEAD_SECONDS = HOUR_SECONDS;
export const POSITION_LIFE_SECONDS = DAY_SECONDS;

export interface UntrackableAlarm extends Track, Period {
  /** The last slot that was reported. */
  readonly since: GpsTime;
  /** The witnesses when the alarm began. */
  readonly stations: StationSet;
  /** It ended because the signal came back, not because its witnesses were lost. */
  readonly resumed: boolean;
  /** Its witnesses miss the pseudoranges, not the frames. It may overlap an alarm of the other kind. */
  readonly byRanges?: true;
}

/** What the rest of the network says of a dropout. */
export interface Surroundings {
  readonly sites: Sites;
  positionsOf(station: number): readonly Pick<StationLocated, 'time' | 'position'>[];
  /** The stations that have a valid frame of this kind of signal, from any satellite, in the slot that holds `time`. */
  receiving(time: GpsTime): StationSet;
}

interface Witness extends Horizon {
  readonly station: StationSet;
}

/**
 * IS-GPS-200 6.4.6.2.1. A witness has received others in each of the five silent slots. It is lost for good when the
 * satellite sinks to 15°, or when it has itself received nothing for five slots.
 */
export function untrackable(dropout: Dropout, network: Surroundings): UntrackableAlarm | undefined {
  const { prn, signal, since, orbit, resumedAt = Infinity } = dropout;
  const slot = FRAME_SECONDS[signal];
  const from = since + SILENT_SLOTS * slot;
  const recent = Array.from({ length: SILENT_SLOTS }, (_, index) => network.receiving(since + (index + 1) * slot));
  const listeners = recent.reduce((stations, heard) => stations & heard, dropout.stations);
  let witnesses = stationNumbers(listeners).flatMap((station) => witnessAt(station, since, network));
  let stations = NO_STATIONS;

  const end = Math.min(resumedAt, since + MAX_DROPOUT_SECONDS);
  let to = from;
  for (; to < end; to += slot) {
    if (to > from) recent.splice(0, SILENT_SLOTS, ...recent.slice(1), network.receiving(to));
    const heard = recent.reduce((all, each) => all | each);
    const satellite = satellitePosition(orbit, to);
    const allHeard = (listeners & heard) === listeners;
    witnesses = witnesses.filter((each) => isWellInView(each, satellite) && (allHeard || each.station & heard));
    const remaining = witnesses.reduce((all, { station }) => all | station, NO_STATIONS);
    if (!confirms(remaining, network.sites)) break;
    if (to === from) stations = remaining;
  }
  if (to === from) return undefined;
  return { prn, signal, since, from, to: Math.min(to, end), stations, resumed: to >= resumedAt };
}

function witnessAt(station: number, time: GpsTime, network: Surroundings): Witness[] {
  const [report] = network
    .positionsOf(station)
    .filter((each) => each.time - POSITION_LEAD_SECONDS <= time && time < each.time + POSITION_LIFE_SECONDS)
    .sort((a, b) => compareStays(b, a));
  return report ? [{ station: stationSetOf(station), ...horizonAt(report.position) }] : [];
}
