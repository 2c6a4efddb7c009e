import { type Bits, compareBits, type GpsTime, SIGNALS } from '#gps';
import type { Observation } from '#health';

/** Stations that recorded the same hours have most frames in common. This lets one copy of the bits serve them all. */
export class SharedFrames {
  /** The first bits that came for each slot: by track, then by time. */
  private tracks: (Map<GpsTime, Bits> | undefined)[] = [];

  /** Gives each frame that repeats an earlier one the bits of that one, and returns how many do. */
  share(observations: readonly Observation[]): number {
    let repeats = 0;
    for (const frame of observations) {
      if (frame.type !== 'frame') continue;
      const track = (this.tracks[frame.prn * SIGNALS.length + SIGNALS.indexOf(frame.signal)] ??= new Map());
      const known: Bits | undefined = track.get(frame.time);
      if (!known) track.set(frame.time, frame.bits);
      else if (known === frame.bits || compareBits(known, frame.bits) === 0) {
        (frame as { bits: Bits }).bits = known;
        repeats++;
      }
    }
    return repeats;
  }

  forget(): void {
    this.tracks = [];
  }
}
