import { type Bits, compareBits, type Frame, type GpsTime, type Signal, SIGNALS } from '#gps';
import type { FrameReceived } from '../model/observations.js';
import type { StationSet } from '../model/stations.js';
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
  readonly mislabelled: FrameReceived['mislabelled'];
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
  return (prn * SIGNALS.length + SIGNALS.indexOf(signal)) * 2 ** 24 + Math.floor(time / BLOCK_SECONDS);
}

export function blockAddress(key: number): BlockAddress {
  const track = Math.floor(key / 2 ** 24);
  const signal = SIGNALS[track % SIGNALS.length];
  return { prn: Math.floor(track / SIGNALS.length), signal, start: (key % 2 ** 24) * BLOCK_SECONDS };
}

const LABEL_ORDER = { prn: 1, time: 2 };

function compareCopy(copy: Copy, time: GpsTime, mislabelled: Copy['mislabelled'], bits: Bits): number {
  if (copy.time !== time) return copy.time - time;
  if (copy.mislabelled === mislabelled) return compareBits(copy.bits, bits);
  return (copy.mislabelled ? LABEL_ORDER[copy.mislabelled] : 0) - (mislabelled ? LABEL_ORDER[mislabelled] : 0);
}

/**
 * Adds stations to a frame's copy in a block, which stays in one order whatever the order of arrival. Returns the
 * stations that are new to it.
 */
export function addCopy(copies: Copy[], frame: Copy | FrameReceived, stations: StationSet): StationSet {
  const { signal, bits, valid, time, mislabelled } = frame;
  let index = copies.length;
  for (; index > 0; index--) {
    const known = copies[index - 1];
    const order = compareCopy(known, time, mislabelled, bits);
    if (order < 0) break;
    if (order === 0) {
      const before = known.stations;
      known.stations |= stations;
      return known.stations ^ before;
    }
  }
  const copy = { signal, bits, valid, time, mislabelled, stations };
  if (index === copies.length) copies.push(copy);
  else copies.splice(index, 0, copy);
  return stations;
}

/** Gathers frames into blocks, by `blockKey`. */
export function addFrame(blocks: Map<number, Copy[]>, frame: FrameReceived, station: StationSet): void {
  const key = blockKey(frame.prn, frame.signal, frame.time);
  let copies = blocks.get(key);
  if (!copies) blocks.set(key, (copies = []));
  addCopy(copies, frame, station);
}
