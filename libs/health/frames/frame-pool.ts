import type { DatedFrame, Delivery, FrameReceived, Observation } from '../model/observations.js';
import { isSameFrame, placeOf, SlotTable } from './slot-table.js';

// Five thousand stations deliver 87,000 frames in a slot, of which some 80 are distinct. Kept until their batch is
// published, they cost the garbage collector more time than reading them took. So a delivery that waits gives up its
// repeats for the first copy of each, and keeps only the names of who had them.

/** An observation, except that a frame may stand for several stations' copies. */
export type PooledObservation = DatedFrame | Exclude<Observation, FrameReceived>;

/** The stations that have one item. Items with the same stations mostly share the list, so compare lists by identity first. */
export type Audience = readonly string[];

/** The observations of a delivery as it holds them. */
export class PooledObservations<Item extends { readonly type: string } = PooledObservation> {
  private lastOwn: Audience | undefined;

  constructor(
    readonly items: readonly Item[],
    /** One for all the items, or one for each. Undefined if each item names its own station. */
    private readonly audiences?: readonly Audience[],
    /** In observations. */
    readonly size = items.length,
  ) {}

  audienceAt(index: number): Audience {
    const { audiences } = this;
    if (audiences) return audiences[audiences.length === 1 ? 0 : index];
    const { station } = this.items[index] as Item & { readonly station: string };
    return this.lastOwn?.[0] === station ? this.lastOwn : (this.lastOwn = [station]);
  }

  /** The index after the run of items that have the type and the audience of this one. */
  endOfRun(first: number): number {
    const { items } = this;
    const audience = this.audienceAt(first);
    let end = first + 1;
    while (end < items.length && items[end].type === items[first].type && this.audienceAt(end) === audience) end++;
    return end;
  }
}

/** For whatever goes through all of a large batch. It says the same as `delivery.observations`, and costs less. */
export function pooledIn(delivery: Delivery): PooledObservations {
  return delivery instanceof PooledDelivery ? delivery.pooled : new PooledObservations(delivery.observations);
}

/** What a delivery says besides its observations. */
type Arrival = Omit<Delivery, 'observations'>;

export function pooledDelivery(pooled: PooledObservations, arrival: Arrival): Delivery {
  return new PooledDelivery(pooled, arrival);
}

/** As `{ ...delivery, ...changes }`, which would spell out every observation of a pooled one. */
export function amended(delivery: Delivery, changes: Partial<Arrival>): Delivery {
  if (!(delivery instanceof PooledDelivery)) return { ...delivery, ...changes };
  return pooledDelivery(delivery.pooled, { ...delivery.arrival, ...changes });
}

/** It is an own property, so that a spread loses nothing. */
const SPELT_OUT: PropertyDescriptor = {
  enumerable: true,
  get(this: PooledDelivery): Observation[] {
    const { pooled } = this;
    return pooled.items.flatMap((item, index) => pooled.audienceAt(index).map((station) => ({ ...item, station })));
  },
};

class PooledDelivery implements Delivery {
  declare readonly receivedAt: number;
  declare readonly live: boolean;
  declare readonly observations: readonly Observation[];
  readonly #pooled: PooledObservations;
  readonly #arrival: Arrival;

  constructor(pooled: PooledObservations, arrival: Arrival) {
    this.#pooled = pooled;
    this.#arrival = arrival;
    Object.defineProperty(Object.assign(this, arrival), 'observations', SPELT_OUT);
  }

  get pooled(): PooledObservations {
    return this.#pooled;
  }

  get arrival(): Arrival {
    return this.#arrival;
  }
}

/** Lets the deliveries of one batch share their frames. */
export class FramePool {
  /** The first frame that came for each slot. */
  private readonly frames = new SlotTable<DatedFrame>();

  /** The same delivery in less memory, and how many of its frames had come before. */
  add<Given extends Delivery>(delivery: Given): { readonly pooled: Given; readonly repeats: number } {
    const given = pooledIn(delivery);
    if (delivery instanceof PooledDelivery) return { pooled: delivery, repeats: given.size - given.items.length };
    const { observations, ...arrival } = delivery;
    let [repeats, isOfOneStation] = [0, true];
    const items = observations.map((observation) => {
      isOfOneStation &&= observation.station === observations[0].station;
      const first = observation.type === 'frame' ? this.firstLike(observation) : undefined;
      if (first) repeats++;
      return first ?? observation;
    });
    if (repeats === 0) return { pooled: delivery, repeats };
    const audiences = isOfOneStation ? [given.audienceAt(0)] : items.map((_, index) => given.audienceAt(index));
    return { pooled: pooledDelivery(new PooledObservations(items, audiences), arrival) as Given, repeats };
  }

  private firstLike(frame: DatedFrame): DatedFrame | undefined {
    const places = this.frames.placesAround(frame);
    const first = places[placeOf(frame.time)];
    if (first) return isSameFrame(first, frame) ? first : undefined;
    places[placeOf(frame.time)] = frame;
    return undefined;
  }
}
