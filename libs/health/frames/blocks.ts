import { type Bits, compareBits, type Frame, type GpsTime, type Signal, signalIndex, SIGNALS } from '#gps';
import type { DatedFrame } from '../model/observations.js';
import { firstWhere } from '../model/periods.js';
import { NO_STATIONS, type StationSet, unionOfRuns } from '../model/stations.js';
import type { Period } from '../model/verdict.js';

/** Frames are stored and folded three minutes at a time: a whole number of slots of every signal. */
export const BLOCK_SECONDS = 180;

/** One signal of one satellite. */
export interface Track {
  readonly prn: number;
  readonly signal: Signal;
}

export interface BlockAddress extends Track {
  readonly start: GpsTime;
}

/** One distinct frame, with every station that reported it. */
export interface Copy extends Frame {
  readonly time: GpsTime;
  readonly mislabelled: DatedFrame['mislabelled'];
  stations: StationSet;
}

export function blockStart(time: GpsTime): GpsTime {
  return Math.floor(time / BLOCK_SECONDS) * BLOCK_SECONDS;
}

export function wholeBlocks({ from, to }: Period): Period {
  return { from: blockStart(from), to: Math.ceil(to / BLOCK_SECONDS) * BLOCK_SECONDS };
}

/** A number for each block, ordered by satellite, then signal, then time. Successive blocks of a track differ by 1. */
export function blockKey(prn: number, signal: Signal, time: GpsTime): number {
  return (prn * SIGNALS.length + signalIndex(signal)) * 2 ** 24 + Math.floor(time / BLOCK_SECONDS);
}

export function blockAddress(key: number): BlockAddress {
  const track = Math.floor(key / 2 ** 24);
  const signal = SIGNALS[track % SIGNALS.length];
  return { prn: Math.floor(track / SIGNALS.length), signal, start: startOfKey(key) };
}

export function startOfKey(key: number): GpsTime {
  return (key - Math.floor(key / 2 ** 24) * 2 ** 24) * BLOCK_SECONDS;
}

/** A label's index here is how it is stored, and how copies of one slot are ordered. */
export const FRAME_LABELS = [undefined, 'prn', 'time'] as const;

function compareCopy(copy: Copy, time: GpsTime, mislabelled: Copy['mislabelled'], bits: Bits): number {
  if (copy.time !== time) return copy.time - time;
  if (copy.mislabelled === mislabelled) return compareBits(copy.bits, bits);
  return FRAME_LABELS.indexOf(copy.mislabelled) - FRAME_LABELS.indexOf(mislabelled);
}

/** A sound receiver has one frame for each slot, or a few if it tracks a satellite on several channels. */
export const MAX_STATION_COPIES = 16;

/**
 * Adds stations to a frame's copy in a block, which stays in one order whatever the order of arrival. Of one station's
 * different frames for one slot, only the first MAX_STATION_COPIES in that order are kept. Returns the stations that
 * are new to the copy.
 */
export function addCopy(copies: Copy[], frame: Copy | DatedFrame, stations: StationSet): StationSet {
  const { signal, bits, valid, time, mislabelled } = frame;
  if (stations !== NO_STATIONS && (copies.length === 0 || copies[copies.length - 1].time < time)) {
    copies.push({ signal, bits, valid, time, mislabelled, stations });
    return stations;
  }
  const index = placeAmong(copies, frame);
  const isKnown = index < copies.length && compareCopy(copies[index], time, mislabelled, bits) === 0;
  if (!isKnown) copies.splice(index, 0, { signal, bits, valid, time, mislabelled, stations: NO_STATIONS });
  const copy = copies[index];
  const before = copy.stations;
  copy.stations |= stations;
  if (copies.length > MAX_STATION_COPIES) limitSlot(copies, index);
  return copy.stations & ~before;
}

function placeAmong(copies: readonly Copy[], { time, mislabelled, bits }: Copy | DatedFrame): number {
  return firstWhere(copies, (known) => compareCopy(known, time, mislabelled, bits) >= 0);
}

/** The copies of a block once others have been added, as by `addCopy`. It changes neither list, and is `known` if nothing is new. */
export function mergeCopies(known: readonly Copy[], arrived: readonly Copy[]): readonly Copy[] {
  if (known.length === 0) return arrived;
  const merged: Copy[] = [];
  const unite = unionOfRuns();
  let [next, lastTime, hasGrown] = [0, -1, false];
  for (const copy of arrived) {
    const { signal, valid, time, mislabelled } = copy;
    while (next < known.length && known[next].time < time) merged.push(known[next++]);
    const old = next < known.length && known[next].time === time ? known[next++] : undefined;
    const isAlone = time !== lastTime && !(next < known.length && known[next].time === time);
    lastTime = time;
    if (!isAlone || (old && compareCopy(old, time, mislabelled, copy.bits) !== 0)) return addEach(known, arrived);
    const stations = old ? unite(old.stations, copy.stations) : copy.stations;
    hasGrown ||= stations !== old?.stations;
    merged.push({ signal, bits: (old ?? copy).bits, valid: old?.valid ?? valid, time, mislabelled, stations });
  }
  while (next < known.length) merged.push(known[next++]);
  return hasGrown ? merged : known;
}

/** For a block in which some slot has different copies. */
function addEach(known: readonly Copy[], arrived: readonly Copy[]): readonly Copy[] {
  const merged = known.map((copy) => ({ ...copy }));
  const added = arrived.map((copy) => addCopy(merged, copy, copy.stations));
  return added.some((stations) => stations !== NO_STATIONS) ? merged : known;
}

/** Takes each station off its copies past the limit, in the slot of the copy at `index`. */
function limitSlot(copies: Copy[], index: number): void {
  const { time } = copies[index];
  let [first, end] = [index, index + 1];
  while (first > 0 && copies[first - 1].time === time) first--;
  while (end < copies.length && copies[end].time === time) end++;
  if (end - first <= MAX_STATION_COPIES) return;
  /** At n, the stations that have had more than n copies so far. */
  const having = new Array<StationSet>(MAX_STATION_COPIES).fill(NO_STATIONS);
  const kept = copies.slice(first, end).filter((copy) => {
    copy.stations &= ~having[MAX_STATION_COPIES - 1];
    for (let count = MAX_STATION_COPIES - 1; count > 0; count--) having[count] |= having[count - 1] & copy.stations;
    having[0] |= copy.stations;
    return copy.stations !== NO_STATIONS;
  });
  if (kept.length < end - first) copies.splice(first, end - first, ...kept);
}
