import { type Bits, compareBits, FRAME_SECONDS, type GpsTime, LAST_USUAL_PRN, MAX_PRN } from '#gps';
import type { DraftFrame } from './stated.js';

export const CHANNELS = 4 * (MAX_PRN + 1);
const NEVER = -1;

/** Remembers where each signal of each satellite has got to, so as to place frames that do not tell their own time. */
export class Channels {
  /** By channel. It has room for the unusual PRNs only once one is heard. */
  private lastTime = new Int32Array(4 * (LAST_USUAL_PRN + 1)).fill(NEVER);
  /** Most streams never need this, and a service has thousands. */
  private lastPlaced: Map<number, { bits: Bits; time: GpsTime; streamTime: GpsTime }> | undefined;

  heard(frame: DraftFrame): void {
    const channel = this.channelFor(frame);
    this.lastTime[channel] = frame.time;
  }

  /** Gives the frame the first slot that the stream has not passed and that its channel has not used. */
  placeAfter(frame: DraftFrame, streamTime: GpsTime): void {
    const channel = this.channelFor(frame);
    const period = FRAME_SECONDS[frame.signal];
    const last = this.lastTime[channel];
    this.lastPlaced ??= new Map();
    const placed = this.lastPlaced.get(channel);
    frame.time = Math.max(Math.ceil(streamTime / period) * period, last + period);
    if (placed?.time !== last || placed.streamTime !== streamTime) {
      // Only while nothing else moves the stream on may a channel count its own way ahead.
      frame.time = Math.min(frame.time, Math.floor(streamTime / period) * period + period);
    } else if (compareBits(placed.bits, frame.bits) === 0) {
      frame.time = last;
    }
    this.lastTime[channel] = frame.time;
    this.lastPlaced.set(channel, { bits: frame.bits, time: frame.time, streamTime });
  }

  /** Counts back from the first frame that tells the time. */
  placeBefore(frames: readonly DraftFrame[], streamTime: GpsTime, next: DraftFrame | undefined): void {
    const following = new Map<number, GpsTime>(next ? [[channelOf(next), streamTime]] : []);
    let latest = streamTime;
    for (const frame of frames.toReversed()) {
      const period = FRAME_SECONDS[frame.signal];
      const limit = Math.min(latest, (following.get(channelOf(frame)) ?? Infinity) - 1);
      frame.time = Math.floor(limit / period) * period;
      following.set(channelOf(frame), frame.time);
      latest = Math.min(latest, frame.time + period - FRAME_SECONDS.L1CA);
    }
    for (const frame of frames) this.heard(frame);
  }

  forget(): void {
    this.lastTime.fill(NEVER);
    this.lastPlaced = undefined;
  }

  private channelFor(frame: DraftFrame): number {
    const channel = channelOf(frame);
    const known = this.lastTime;
    if (channel >= known.length) (this.lastTime = new Int32Array(CHANNELS).fill(NEVER)).set(known);
    return channel;
  }
}

export function channelOf({ prn, signal }: Pick<DraftFrame, 'prn' | 'signal'>): number {
  return 4 * prn + (signal === 'L1CA' ? 0 : signal === 'L5' ? 1 : signal === 'L2C' ? 2 : 3);
}
