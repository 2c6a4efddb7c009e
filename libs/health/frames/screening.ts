import { type GpsTime, isEmptyBuffer } from '#gps';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import { addCopy, type Copy } from './blocks.js';

/** Some stations, in one slot. */
export interface SlotStations {
  readonly time: GpsTime;
  readonly stations: StationSet;
}

/** What the frames of other satellites show about one block of one signal. `network/screen.ts` works it out. */
export interface Screening {
  /** Their failed frames prove nothing, since every satellite failed there. */
  readonly jammed: readonly SlotStations[];
  /** Their frames are another satellite's. */
  readonly misfiled: readonly SlotStations[];
  /** Their frames were marked for a wrong week, but the mistake is the satellite's, so they are judged. */
  readonly satelliteWeek: readonly SlotStations[];
}

export const CLEAN: Screening = { jammed: [], misfiled: [], satelliteWeek: [] };

/** Version 0.1.0 logged an empty buffer as valid. */
export function isIntact({ signal, bits, valid }: Copy): boolean {
  return valid && !isEmptyBuffer(signal, bits);
}

export interface Screened {
  /** With the labels that the screening gives them, in the order of `addCopy`. */
  readonly copies: readonly Copy[];
  readonly jammed: readonly Copy[];
}

export function applyScreening(block: readonly Copy[], screening: Screening): Screened {
  if (screening === CLEAN) return { copies: block, jammed: [] };
  const [copies, jammed]: Copy[][] = [[], []];
  for (const copy of block) {
    const among = (slots: readonly SlotStations[]): StationSet =>
      copy.stations & (slots.find(({ time }) => time === copy.time)?.stations ?? NO_STATIONS);
    const file = (list: Copy[], mislabelled: Copy['mislabelled'], stations: StationSet): void => {
      if (stations !== NO_STATIONS) addCopy(list, { ...copy, mislabelled }, stations);
    };
    const judged =
      copy.mislabelled === undefined
        ? copy.stations
        : copy.mislabelled === 'time'
          ? among(screening.satelliteWeek)
          : NO_STATIONS;
    const foreign = judged & among(screening.misfiled);
    const drowned = isIntact(copy) ? NO_STATIONS : judged & ~foreign & among(screening.jammed);
    file(copies, copy.mislabelled, copy.stations & ~judged);
    file(copies, 'prn', foreign);
    file(jammed, undefined, drowned);
    file(copies, undefined, judged & ~foreign & ~drowned);
  }
  return { copies, jammed };
}
