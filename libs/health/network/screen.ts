import { bySignal, MESSAGE_OF, NOT_STATED, type Signal, statedTow, statedWeek, towOf } from '#gps';
import type { BlockAddress, Copy, Track } from '../frames/blocks.js';
import { CLEAN, isIntact, type Screening, type SlotStations } from '../frames/screening.js';
import { hasTwoStations, NO_STATIONS, type StationSet } from '../model/stations.js';
import { type Activity, activityIndex, noActivity } from './activity.js';
import { hourOf, misfiledSlots, type Sighting } from './cross-correlation.js';

export interface TrackBlock extends Track {
  readonly copies: readonly Copy[];
}

/** How the stations fared with all the satellites during one block. */
export interface SkyView {
  /** By slot, the stations that are jammed, or whose format is being misread. */
  readonly jammed: Readonly<Record<Signal, Activity>>;
  /** By PRN, the stations at which that satellite gave the week that the receiver expected. */
  readonly rightWeek: ReadonlyMap<number, StationSet>;
}

/** Only a block with a frame that failed, or that was marked for its time, needs the other satellites' frames. */
export function needsSkyView(copies: readonly Copy[]): boolean {
  return copies.some((copy) => (copy.mislabelled === undefined ? !isIntact(copy) : hasOnlyWrongWeek(copy)));
}

/** `tracks` are all that have frames in one block. */
export function skyViewOf(tracks: readonly TrackBlock[]): SkyView {
  const rightWeek = new Map<number, StationSet>();
  for (const { prn, copies } of tracks) {
    const dated = copies.filter((copy) => copy.mislabelled === undefined && statedWeek(copy) !== NOT_STATED);
    rightWeek.set(prn, stationsOfAll(dated) | (rightWeek.get(prn) ?? NO_STATIONS));
  }
  return {
    rightWeek,
    jammed: bySignal((signal) =>
      jammedIn(
        signal,
        tracks.filter((track) => track.signal === signal),
      ),
    ),
  };
}

/** A station is jammed through any run of slots in which three or more satellites fail there and none passes. */
function jammedIn(signal: Signal, tracks: readonly TrackBlock[]): Activity {
  const passing = noActivity(signal);
  const failing = tracks.map(({ copies }) => {
    const own = noActivity(signal);
    for (const copy of copies) (isIntact(copy) ? passing : own)[activityIndex(signal, copy.time)] |= copy.stations;
    return own;
  });
  const failedInRun = failing.map(() => NO_STATIONS);
  const jammed = passing.map((passed, slot) => {
    let [once, twice, thrice] = [NO_STATIONS, NO_STATIONS, NO_STATIONS];
    failing.forEach((own, track) => {
      const failed = (failedInRun[track] = (failedInRun[track] | own[slot]) & ~passed);
      [once, twice, thrice] = [once | failed, twice | (once & failed), thrice | (twice & failed)];
    });
    return thrice;
  });
  for (let slot = jammed.length - 2; slot >= 0; slot--) jammed[slot] |= jammed[slot + 1] & ~passing[slot];
  return jammed;
}

/** A reader marks a frame whose week contradicts the receiver's. This one has the right time of week. */
function hasOnlyWrongWeek(copy: Copy): boolean {
  return copy.mislabelled === 'time' && statedWeek(copy) !== NOT_STATED && statedTow(copy) === towOf(copy.time);
}

/** A wrong week is the satellite's own if it is repeated, at stations where another satellite has the right one. */
function satelliteWeekSlots(prn: number, copies: readonly Copy[], { rightWeek }: SkyView): SlotStations[] {
  const marked = copies.filter(hasOnlyWrongWeek);
  if (marked.length === 0) return [];
  const trusted = [...rightWeek].reduce(
    (all, [other, stations]) => (other === prn ? all : all | stations),
    NO_STATIONS,
  );
  const slots = new Map<number, StationSet>();
  for (const copy of marked) {
    const repeats = marked.filter((other) => other.time !== copy.time && statedWeek(other) === statedWeek(copy));
    const stations = copy.stations & trusted;
    const believed = hasTwoStations(stations) ? stations : stations & stationsOfAll(repeats);
    if (believed !== NO_STATIONS) slots.set(copy.time, believed | (slots.get(copy.time) ?? NO_STATIONS));
  }
  return [...slots].map(([time, stations]) => ({ time, stations }));
}

function jammedSlots(signal: Signal, copies: readonly Copy[], { jammed }: SkyView): SlotStations[] {
  const failed = copies.filter((copy) => !isIntact(copy));
  return [...new Set(failed.map(({ time }) => time))].flatMap((time) => {
    const stations =
      jammed[signal][activityIndex(signal, time)] & stationsOfAll(failed.filter((copy) => copy.time === time));
    return stations === NO_STATIONS ? [] : { time, stations };
  });
}

function stationsOfAll(copies: readonly Copy[]): StationSet {
  return copies.reduce((all, { stations }) => all | stations, NO_STATIONS);
}

/**
 * What the other satellites show about one track's block. `skyView` is needed if `needsSkyView` says so, and
 * `misfiled` are the sightings that `findMisfiledSightings` has picked, of any PRN and hour.
 */
export function screenBlock(
  { prn, signal, start }: BlockAddress,
  copies: readonly Copy[],
  skyView: SkyView | undefined,
  misfiled: readonly Sighting[],
): Screening {
  if (!skyView && misfiled.length === 0) return CLEAN;
  const own = misfiled.filter((each) => each.prn === prn && each.hour === hourOf(start));
  const screening = {
    jammed: skyView ? jammedSlots(signal, copies, skyView) : [],
    misfiled: MESSAGE_OF[signal] === 'LNAV' && own.length > 0 ? misfiledSlots(copies, own) : [],
    satelliteWeek: skyView ? satelliteWeekSlots(prn, copies, skyView) : [],
  };
  return Object.values(screening).every((slots) => slots.length === 0) ? CLEAN : screening;
}
