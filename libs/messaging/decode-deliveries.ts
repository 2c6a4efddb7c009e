import type { ZodType } from 'zod';
import { bitsFromHex, FRAME_BITS } from '#gps';
import type { ContentRead, Delivery, Observation } from '#health';
import type { RangedDelivery, RangingInput } from '#ranging';
import { type ItemOf, type ListName, schemaOf } from './list-schemas.js';
import { PACKED_VERSION, packedMessageSchema, unpackFrames } from './packed-frames.js';
import { checkSent } from './sent-frame.js';
import {
  MAX_MESSAGE_BYTES,
  MAX_MESSAGE_OBSERVATIONS,
  type ObservationsMessage,
  observationsMessageSchema,
  type Reception,
  WIRE_VERSION,
  type WireFrame,
} from './wire-schema.js';

export * from './delivery-parts.js';

/** The message itself is at fault, so trying again cannot help. */
export class UnreadableMessageError extends Error {
  override readonly name = 'UnreadableMessageError';
}

interface OpenDelivery extends Delivery {
  readonly observations: Observation[];
  by?: string;
  contents?: ContentRead[];
  ranging?: RangingInput[];
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Reads one message from anywhere, and trusts none of it. Throws UnreadableMessageError. */
export function decodeDeliveries(message: Uint8Array): RangedDelivery[] {
  return deliveriesOf(parseJson(message));
}

/** The same for the body of a push, which may also have packed messages. */
export function decodePushed(message: Uint8Array): RangedDelivery[] {
  const json = parseJson(message);
  if (json.version !== PACKED_VERSION) return deliveriesOf(json);
  const packed = checked(packedMessageSchema, json, 'message');
  try {
    return [unpackFrames(packed)];
  } catch (error) {
    throw error instanceof RangeError ? new UnreadableMessageError(`frames: ${error.message}`) : error;
  }
}

function deliveriesOf(json: Record<string, unknown>): RangedDelivery[] {
  const { receptions, observations, contents = [], ranging = [] } = checkedMessage(json);
  const deliveries = new Map<number | string, OpenDelivery>();
  const targets = receptions.map((reception) => ({
    station: reception.station,
    observations: deliveryOf(deliveries, reception).observations,
  }));
  let count = 0;
  const targetAt = (index: number): (typeof targets)[number] => {
    if (index >= targets.length) throw new UnreadableMessageError(`there is no reception ${index}`);
    if (++count > MAX_MESSAGE_OBSERVATIONS) {
      throw new UnreadableMessageError(`more than ${MAX_MESSAGE_OBSERVATIONS} observations in one message`);
    }
    return targets[index];
  };

  const addFrame = ({ prn, signal, time, bits: hex, mislabelled, receptions: indices }: WireFrame): void => {
    const sent = bitsFromHex(hex, FRAME_BITS[signal]);
    if (!sent) throw new UnreadableMessageError('the bits of a frame are not hex');
    const { valid, bits } = checkSent(signal, sent);
    for (const index of indices) {
      const { station, observations: own } = targetAt(index);
      if (mislabelled) own.push({ type: 'frame', station, prn, signal, time, bits, valid, mislabelled });
      else own.push({ type: 'frame', station, prn, signal, time, bits, valid });
    }
  };

  for (const observation of observations) {
    if (observation.type === 'frame') {
      addFrame(observation);
    } else {
      const { reception, ...fields } = observation;
      const target = targetAt(reception);
      target.observations.push({ ...fields, station: target.station });
    }
  }
  for (const { reception, digest } of contents) {
    const { station } = targetAt(reception);
    (deliveryOf(deliveries, receptions[reception]).contents ??= []).push({ type: 'content', station, digest });
  }
  for (const { reception, ...input } of ranging) {
    const { station } = targetAt(reception);
    (deliveryOf(deliveries, receptions[reception]).ranging ??= []).push({ ...input, station });
  }
  return [...deliveries.values()].filter((each) => each.observations.length > 0 || each.contents || each.ranging);
}

function deliveryOf(deliveries: Map<number | string, OpenDelivery>, { receivedAt, live, by }: Reception): OpenDelivery {
  const arrival = receivedAt * 2 + Number(live);
  const key = by ? `${arrival} ${by}` : arrival;
  const delivery = deliveries.get(key) ?? { receivedAt, live, ...(by && { by }), observations: [] };
  deliveries.set(key, delivery);
  return delivery;
}

function parseJson(message: Uint8Array): Record<string, unknown> {
  if (message.length > MAX_MESSAGE_BYTES) {
    throw new UnreadableMessageError(`${message.length} bytes is over the limit of ${MAX_MESSAGE_BYTES}`);
  }
  let json: unknown;
  try {
    json = JSON.parse(utf8.decode(message));
  } catch {
    throw new UnreadableMessageError(message.length === 0 ? 'the message is empty' : 'not JSON in UTF-8');
  }
  if (typeof json !== 'object' || json === null) throw new UnreadableMessageError('message: expected object');
  return json as Record<string, unknown>;
}

function checkedMessage(json: Record<string, unknown>): ObservationsMessage {
  const { version, receptions, observations, contents = [], ranging = [] } = json;
  if (typeof version === 'number' && version !== WIRE_VERSION) {
    throw new UnreadableMessageError(`version ${version} is not known; this navhealth reads version ${WIRE_VERSION}`);
  }
  checked(observationsMessageSchema.shape.version, version, 'version');
  return {
    version: WIRE_VERSION,
    receptions: checkedList(receptions, 'receptions'),
    observations: checkedList(observations, 'observations'),
    contents: checkedList(contents, 'contents'),
    ranging: checkedList(ranging, 'ranging'),
  };
}

/** Stops at the first fault. The schema of a list describes those of every element, which can take a second. */
function checkedList<List extends ListName>(list: unknown, name: List): ItemOf<List>[] {
  if (!Array.isArray(list)) throw new UnreadableMessageError(`${name}: expected an array`);
  if (list.length > MAX_MESSAGE_OBSERVATIONS) {
    throw new UnreadableMessageError(`more than ${MAX_MESSAGE_OBSERVATIONS} observations in one message`);
  }
  const schema = schemaOf(name);
  return list.map((item, index) => checked(schema, item, name, index));
}

function checked<Value>(schema: ZodType<Value>, value: unknown, name: string, index?: number): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const path = index === undefined ? [name] : [name, index];
  throw new UnreadableMessageError(`${[...path, ...issue.path].join('.')}: ${issue.message}`);
}
