import { bitsToHex, decodeFrame, FRAME_BITS, isPrn, satelliteName } from '#gps';
import { type DatedFrame, type Delivery, DistinctFrames, pooledIn } from '#health';
import type { RangedDelivery } from '#ranging';
import { allInTurns } from '#service/turns';
import { LIST_OF, type Part, sizeOfPart } from './delivery-parts.js';
import { halves } from './halves.js';
import { indexIn } from './index-in.js';
import { schemaOf } from './list-schemas.js';
import { MAX_MESSAGE_BYTES, MAX_MESSAGE_OBSERVATIONS, type Reception, WIRE_VERSION } from './wire-schema.js';

export interface KeyedMessage {
  readonly key: string;
  readonly value: Buffer;
}

/** One distinct observation and all who delivered it. Only frames have more than one reception. */
interface Item {
  readonly observation: Part | DatedFrame;
  readonly receptions: Reception[];
}

/** Whether a message has its frames' decoded fields. */
type Form = 'plain' | 'decoded';

/** So many frames seldom pass MAX_MESSAGE_BYTES and have to be written twice. */
const MAX_MESSAGE_ITEMS = 400;

const STEP_OBSERVATIONS = 250;

/**
 * For the spool and for forwarding: JSON messages of at most MAX_MESSAGE_BYTES, none with a line break, without the
 * decoded fields. An observation that `decodeDeliveries` will refuse gets a message of its own, so that it fails alone.
 */
export function encodeDeliveries(deliveries: readonly Delivery[]): Buffer[] {
  return [...plainSteps(deliveries)].flat();
}

/** For Kafka: the same messages with the decoded fields, each about one key. */
export function encodeKeyedDeliveries(deliveries: readonly Delivery[]): KeyedMessage[] {
  return [...keyedSteps(deliveries)].flat();
}

/** A full batch takes up to a second to encode, so a service uses this and the next. */
export function encodeDeliveriesInTurns(deliveries: readonly Delivery[]): Promise<Buffer[]> {
  return allInTurns(plainSteps(deliveries));
}

export function encodeKeyedDeliveriesInTurns(deliveries: readonly Delivery[]): Promise<KeyedMessage[]> {
  return allInTurns(keyedSteps(deliveries));
}

function* plainSteps(deliveries: readonly Delivery[]): Iterable<Buffer[]> {
  const { sound, unsound } = yield* collectItems(deliveries);
  for (const items of [...gather(sound), ...unsound.map((item) => [item])]) yield writeBounded(items, 'plain');
}

function* keyedSteps(deliveries: readonly Delivery[]): Iterable<KeyedMessage[]> {
  const { sound, unsound } = yield* collectItems(deliveries);
  const byKey = new Map<string, Item[]>();
  for (const item of sound) append(byKey, keyOf(item.observation), item);
  // A large batch takes several requests, and an alarm in a frame should not wait behind the pseudoranges.
  const groups = [...byKey].sort(([a], [b]) => Number(a === 'epochs') - Number(b === 'epochs'));
  for (const items of [...groups.flatMap(([, own]) => gather(own)), ...unsound.map((item) => [item])]) {
    yield writeBounded(items, 'decoded').map((value) => ({ key: keyOf(items[0].observation), value }));
  }
}

function keyOf(observation: Item['observation']): string {
  return 'prn' in observation ? satelliteName(observation.prn) : `${observation.type}s`;
}

function* collectItems(deliveries: readonly RangedDelivery[]): Generator<never[], { sound: Item[]; unsound: Item[] }> {
  const sound: Item[] = [];
  const unsound: Item[] = [];
  const frames = new DistinctFrames<Reception>(MAX_MESSAGE_OBSERVATIONS);
  let count = 0;
  for (const delivery of deliveries) {
    const { receivedAt, live, by, contents = [], ranging = [] } = delivery;
    const [pooled, others] = [pooledIn(delivery), [...contents, ...ranging]];
    const senders = new Map<string, { reception: Reception; readable: boolean }>();
    const add = (observation: Item['observation'], station: string): void => {
      let sender = senders.get(station);
      if (!sender) {
        const reception = { station, receivedAt: Math.round(receivedAt), live, ...(by && { by }) };
        sender = { reception, readable: schemaOf('receptions').safeParse(reception).success };
        senders.set(station, sender);
      }
      if (!sender.readable || !isReadable(observation)) {
        unsound.push({ observation, receptions: [sender.reception] });
      } else if (observation.type === 'frame') {
        const added = frames.add(observation, sender.reception);
        if (added) sound.push({ observation, receptions: added.receivers });
      } else {
        sound.push({ observation, receptions: [sender.reception] });
      }
    };
    for (let index = 0; index < pooled.items.length; index++) {
      const audience = pooled.audienceAt(index);
      for (let each = 0; each < audience.length; each++) {
        if (++count % STEP_OBSERVATIONS === 0) yield [];
        add(pooled.items[index], audience[each]);
      }
    }
    for (const part of others) {
      if (++count % STEP_OBSERVATIONS === 0) yield [];
      add(part, part.station);
    }
  }
  return { sound, unsound };
}

function isReadable(observation: Item['observation']): boolean {
  if (observation.type !== 'frame')
    return schemaOf(LIST_OF[observation.type]).safeParse({ ...observation, reception: 0 }).success;
  return isPrn(observation.prn) && Number.isSafeInteger(observation.time) && observation.time >= 0;
}

function append<Key>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** The items of each message. */
function gather(items: readonly Item[]): Item[][] {
  const lists: Item[][] = [];
  let room = 0;
  for (const item of items) {
    const size = item.receptions.length * sizeOfPart(item.observation);
    if (size > room || lists[lists.length - 1].length === MAX_MESSAGE_ITEMS) {
      lists.push([]);
      room = MAX_MESSAGE_OBSERVATIONS;
    }
    lists[lists.length - 1].push(item);
    room -= size;
  }
  return lists;
}

function writeBounded(items: readonly Item[], form: Form): Buffer[] {
  const message = write(items, form);
  if (message.length <= MAX_MESSAGE_BYTES) return [message];
  if (items.length > 1) return halves(items).flatMap((half) => writeBounded(half, form));
  const [{ observation, receptions }] = items;
  if (receptions.length > 1) {
    return halves(receptions).flatMap((half) => writeBounded([{ observation, receptions: half }], form));
  }
  // Only an observation past the schema's limits is this long. Its start is enough to name it where it is refused.
  return [message.subarray(0, MAX_MESSAGE_BYTES)];
}

function write(items: readonly Item[], form: Form): Buffer {
  const indices = new Map<Reception, number>();
  const indexOf = (reception: Reception): number => indexIn(indices, reception);
  const written = ({ observation, receptions }: Item): object => {
    if (observation.type === 'content') return { digest: observation.digest, reception: indexOf(receptions[0]) };
    if (observation.type !== 'frame') return { ...observation, station: undefined, reception: indexOf(receptions[0]) };
    const { type, prn, signal, time, valid, mislabelled } = observation;
    const bits = bitsToHex(observation.bits, FRAME_BITS[signal]);
    const decoded = form === 'decoded' ? decodeFrame(observation, time, prn) : undefined;
    return { type, prn, signal, time, bits, valid, mislabelled, decoded, receptions: receptions.map(indexOf) };
  };
  const lists: Partial<Record<(typeof LIST_OF)[Part['type']], object[]>> = { observations: [] };
  for (const item of items) (lists[LIST_OF[item.observation.type]] ??= []).push(written(item));
  return Buffer.from(JSON.stringify({ version: WIRE_VERSION, receptions: [...indices.keys()], ...lists }));
}
