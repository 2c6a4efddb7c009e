import type { DatedFrame, Delivery, FrameReceived, Observation } from '../model/observations.js';
import { isSameFrame, placeOf, SlotTable } from './slot-table.js';

// Five thousand stations deliver 87,000 frames in a slot, of which some 80 are distinct. Kept until their batch is
// published, they cost the garbage collector more time than reading them took. So a delivery that waits gives up its
// repeats for the first copy of each, and keeps only the names of who had them.

/** An observation, except that a frame may stand for several stations' copies. */
export type PooledObservation = DatedFrame | Exclude<Observation, FrameReceived>;

/** The observations of a delivery as it holds them. */
export class PooledObservations<Item = PooledObservation> {
  constructor(
    readonly items: readonly Item[],
    /** Of all the items, or of each. Undefined if each names its own. */
    private readonly stations?: string | readonly string[],
  ) {}

  stationAt(index: number): string {
    const { stations } = this;
    if (stations === undefined) return (this.items[index] as Observation).station;
    return typeof stations === 'string' ? stations : stations[index];
  }
}

/** For whatever goes through all of a large batch. It says the same as `delivery.observations`, and costs less. */
export function pooledIn(delivery: Delivery): PooledObservations {
  return delivery instanceof PooledDelivery ? delivery.pooled : new PooledObservations(delivery.observations);
}

class PooledDelivery implements Delivery {
  declare readonly receivedAt: number;
  declare readonly live: boolean;

  constructor(
    readonly pooled: PooledObservations,
    rest: Omit<Delivery, 'observations'>,
  ) {
    Object.assign(this, rest);
  }

  /** Made afresh each time, and so not copied by a spread. */
  get observations(): Observation[] {
    return this.pooled.items.map((item, index) => ({ ...item, station: this.pooled.stationAt(index) }));
  }
}

/** Lets the deliveries of one batch share their frames. */
export class FramePool {
  /** The first frame that came for each slot. */
  private readonly frames = new SlotTable<DatedFrame>();

  /** The same delivery in less memory, and how many of its frames had come before. */
  add<Given extends Delivery>(delivery: Given): { readonly pooled: Given; readonly repeats: number } {
    const { observations, ...rest } = delivery;
    let [repeats, isOfOneStation] = [0, true];
    const items = observations.map((observation) => {
      isOfOneStation &&= observation.station === observations[0].station;
      const first = observation.type === 'frame' ? this.firstLike(observation) : undefined;
      if (first) repeats++;
      return first ?? observation;
    });
    if (repeats === 0) return { pooled: delivery, repeats };
    const stations = isOfOneStation ? observations[0].station : observations.map(({ station }) => station);
    return { pooled: new PooledDelivery(new PooledObservations(items, stations), rest) as Delivery as Given, repeats };
  }

  private firstLike(frame: DatedFrame): DatedFrame | undefined {
    const places = this.frames.placesAround(frame);
    const first = places[placeOf(frame.time)];
    if (first) return isSameFrame(first, frame) ? first : undefined;
    places[placeOf(frame.time)] = frame;
    return undefined;
  }
}
