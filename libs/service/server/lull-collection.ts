import { FRAME_SECONDS, fromUnixMs, type GpsTime } from '#gps';
import { makeRoomForBurst } from './heap-growth.js';

// The engine collects its old garbage when the heap has grown enough, and it is the burst at the end of a slot that
// makes it grow. In a large network nearly every burst would be held up by a collection. After one in the lull, it fits.

/** Some 2,500 stations' frames. A smaller network's garbage takes many slots to fill the heap. */
const LARGE_BURST_OBSERVATIONS = 40_000;
/** Several times as long as a collection takes. */
const LEAD_SECONDS = 0.8;

/** How long until a collection should begin, to be over just before the next burst. */
function secondsToCollection(time: GpsTime): number {
  return FRAME_SECONDS.L1CA - ((time + LEAD_SECONDS) % FRAME_SECONDS.L1CA);
}

/** Collects garbage before each burst of live data that follows a large one. */
export class LullCollection {
  private observations = 0;

  constructor(private readonly collect = makeRoomForBurst) {}

  /** Call it for each batch, with the number of its live observations. */
  noteLive(observations: number): void {
    if (this.observations === 0 && observations > 0)
      setTimeout(() => this.endSlot(), 1000 * secondsToCollection(fromUnixMs(Date.now()))).unref();
    this.observations += observations;
  }

  private endSlot(): void {
    if (this.observations >= LARGE_BURST_OBSERVATIONS) this.collect();
    this.observations = 0;
  }
}
