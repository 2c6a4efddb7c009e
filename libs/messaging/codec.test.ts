import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bitsFromHex, checkFrame, FRAME_BITS, orbitFromBroadcast, SIGNALS } from '#gps';
import { type Delivery, type Observation, pooledIn } from '#health';
import { decodeDeliveries, decodePushed, UnreadableMessageError } from './decode-deliveries.js';
import { encodeDeliveries, encodeDeliveriesInTurns, encodeKeyedDeliveries } from './encode-deliveries.js';
import { FramePacker } from './frame-packer.js';
import { MAX_MESSAGE_BYTES } from './wire-schema.js';

const time = 1_460_000_004;
const orbit = orbitFromBroadcast({ toe: 7200, a: 26_560_000, e: 0.01 }, time);
const bits = bitsFromHex('8b'.padEnd(75, '5'), 300);
const frame = { type: 'frame', station: 'roof', prn: 11, time, ...checkFrame('L5', bits) };
const position = { type: 'position', station: 'roof', time, position: [1.5, -2, 6_378_000] };
const record = { type: 'record', station: 'brdc', prn: 3, message: 'CNAV', time, fitEnd: time + 7200, health: 1, uraIndices: [-16, 15], alert: false, orbit }; // prettier-ignore
const almanac = { type: 'almanac', station: 'sem', format: 'SEM', time, entries: [{ prn: 1, healthWord: 63, svn: 80, orbit }] }; // prettier-ignore
const notice = { type: 'notice', station: 'Zürich 🛰', notice: { number: 2020021, kind: 'FCSTDV', prn: 18, text: 'a\r\n"b"' } }; // prettier-ignore

const deliver = (...observations) => [{ receivedAt: 1_776_000_000_000, live: true, observations }] as Delivery[];
const flatten = (deliveries: Delivery[]) =>
  deliveries
    .flatMap(({ observations, ...delivery }) => observations.map((observation) => ({ ...delivery, ...observation })))
    .map((entry) =>
      JSON.stringify(
        Object.entries(entry)
          .filter(([, value]) => value !== undefined)
          .sort(),
      ),
    )
    .sort();
const roundTrip = (deliveries: Delivery[]) => encodeDeliveries(deliveries).flatMap(decodeDeliveries);
/** As `navhealth import` sends them. */
function packed(deliveries: Delivery[]): Buffer[] {
  const packer = new FramePacker();
  const rest = deliveries.map((delivery) => ({ ...delivery, observations: packer.take(delivery.observations) }));
  return [...packer.messages(deliveries[0]?.receivedAt), ...encodeDeliveries(rest)];
}
const parse = (message: Buffer) => JSON.parse(message.toString());

test('every kind of observation comes back as it went', () => {
  const deliveries = deliver(frame, { ...frame, mislabelled: 'prn' }, position, record, almanac, notice);
  expect(roundTrip(deliveries)).toEqual(deliveries);
  expect(encodeDeliveries(deliveries)[0].includes('\n')).toBe(false);
});

test("a file's digest travels beside the observations, where an older consumer ignores it", () => {
  const contents = [{ type: 'content', station: 'day.ubx', digest: 'a_b-C' }];
  for (const sent of [deliver(frame), deliver()].map(([delivery]) => [{ ...delivery, contents }])) {
    expect(roundTrip(sent)).toEqual(sent);
    expect(parse(encodeDeliveries(sent)[0]).observations).toHaveLength(sent[0].observations.length);
  }
  expect(encodeKeyedDeliveries([{ ...deliver()[0], contents }]).map(({ key }) => key)).toEqual(['contents']);
});

test('ranging input travels beside the observations too, and one that is unsound fails alone', () => {
  const epoch = { type: 'epoch', station: 'roof', time: time + 0.5, satellites: [{ prn: 5, l1: 2.1e7 }] };
  const sent = [{ ...deliver(frame)[0], ranging: [epoch] }];
  expect(roundTrip(sent)).toEqual(sent);
  const [good, bad] = encodeDeliveries([{ ...sent[0], ranging: [{ ...epoch, satellites: [] }, epoch] }]);
  expect(decodeDeliveries(good)).toEqual(sent);
  expect(() => decodeDeliveries(bad)).toThrow('ranging.0.satellites');
});

test('many different frames for one slot all come back, and each is compared with only a few', async () => {
  let looks = 0;
  const crowd = Array.from({ length: 2000 }, (_, index) => ({ ...frame, bits: bits.with(5, index) }));
  const watched = crowd.map((each) => Object.defineProperty({ ...each }, 'mislabelled', { get: () => void looks++ }));
  const messages = await encodeDeliveriesInTurns(deliver(...watched));
  expect(messages.flatMap(decodeDeliveries).flatMap(({ observations }) => observations)).toEqual(crowd);
  expect(looks).toBeLessThan(100 * crowd.length);
});

test('any frames come back, each with its own station and receive time', async () => {
  const frames = fc
    .record(
      {
        signal: fc.constantFrom(...SIGNALS),
        hex: fc.constantFrom('0', '8b', 'f', '74c1'),
        prn: fc.integer({ min: 1, max: 3 }),
        time: fc.constantFrom(0, time, time + 6, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 40),
        station: fc.constantFrom('a', 'b', 'c'),
        mislabelled: fc.constantFrom('prn', 'time'),
      },
      { requiredKeys: ['signal', 'hex', 'prn', 'time', 'station'] },
    )
    .map(({ signal, hex, ...label }) => ({
      type: 'frame',
      ...label,
      ...checkFrame(signal, bitsFromHex(hex.repeat(221), FRAME_BITS[signal])),
    }));
  const deliveries = fc.array(fc.record({ receivedAt: fc.nat(3), live: fc.boolean(), observations: fc.array(frames) }));
  await fc.assert(
    fc.asyncProperty(deliveries, async (sent: Delivery[]) => {
      expect(flatten(roundTrip(sent))).toEqual(flatten(sent));
      const keyed = encodeKeyedDeliveries(sent).flatMap(({ value }) => decodeDeliveries(value));
      expect(flatten(keyed)).toEqual(flatten(sent));
      // Frames that are packed together bear one receive time, and a station's repeats of one are dropped.
      const atOnce = sent.map((delivery) => ({ ...delivery, receivedAt: 3, live: false }));
      expect(new Set(flatten(packed(atOnce).flatMap(decodePushed)))).toEqual(new Set(flatten(atOnce)));
    }),
    { seed: 1 },
  );
});

test('records are keyed by PRN and hold each distinct frame once', () => {
  const messages = encodeKeyedDeliveries(
    deliver(frame, { ...frame, station: 'mast' }, { ...frame, prn: 5 }, position, record, almanac, notice),
  );
  expect(messages.map(({ key }) => key)).toEqual(['G11', 'G05', 'positions', 'G03', 'almanacs', 'notices']);
  expect(parse(messages[0].value).observations).toMatchObject([
    { prn: 11, time, decoded: { type: 'failed' }, receptions: [0, 1] },
  ]);
});

test('no message is over the limits, however many stations or long notices there are', () => {
  const crowd = Array.from({ length: 12_000 }, (_, index) => ({ ...frame, station: `${index}`.padEnd(100, 'é') }));
  const notices = Array(20).fill({ ...notice, notice: { ...notice.notice, text: '\u0001'.repeat(65_536) } });
  const messages = encodeDeliveries(deliver(...crowd, ...notices));
  expect(Math.max(...messages.map(({ length }) => length))).toBeLessThanOrEqual(MAX_MESSAGE_BYTES);
  expect(messages.flatMap(decodeDeliveries).flatMap(({ observations }) => observations)).toHaveLength(12_020);
});

test("a sender's word that a frame is valid counts for nothing", () => {
  expect(roundTrip(deliver({ ...frame, valid: true }))[0].observations).toMatchObject([{ valid: false }]);
});

describe.each([
  ['station', { ...frame, station: 'a\0' }],
  ['prn', { ...frame, prn: 64 }],
  ['time', { ...frame, time: 1.5 }],
  ['time', { ...position, time: 2 ** 31 }],
  ['time', { ...almanac, time: -1 }],
  ['position.1', { ...position, position: [0, NaN, 0] }],
  ['fitEnd', { ...record, fitEnd: time }],
  ['fitEnd', { ...record, fitEnd: time + 3 * 86_400 }],
  ['orbit.a', { ...record, orbit: { ...orbit, a: Infinity } }],
  ['text', { ...notice, notice: { ...notice.notice, text: 'a\0b' } }],
  ['subject', { ...notice, notice: { ...notice.notice, subject: '\ud800' } }],
])('an observation with a bad %s', (field, bad) => {
  test('is refused by name, and takes no other with it', () => {
    const [good, refused] = encodeDeliveries(deliver(frame, bad as Observation, position));
    expect(decodeDeliveries(good)).toEqual(deliver(frame, position));
    expect(() => decodeDeliveries(refused)).toThrow(`${field}: `);
  });
});

const fromFile = (...observations) => [{ ...deliver(...observations)[0], live: false }];

test('packed messages keep to the limits, and what is no sound frame travels beside them', async () => {
  const crowd = Array.from({ length: 12_000 }, (_, index) => ({ ...frame, station: `${index}`.padEnd(128, '€') }));
  const sent = fromFile(...crowd, position, record, almanac, notice);
  const messages = packed([...sent, ...fromFile({ ...frame, station: 'a\0' }, { ...frame, prn: 64 })]);
  expect(Math.max(...messages.map(({ length }) => length))).toBeLessThanOrEqual(MAX_MESSAGE_BYTES);
  expect(() => decodePushed(messages.pop())).toThrow('prn: ');
  expect(() => decodePushed(messages.pop())).toThrow('station: ');
  expect(messages.flatMap(decodePushed).flatMap(({ observations }) => observations)).toEqual(sent[0].observations);
});

test('packed frames stay pooled, come in time order, and are taken only in a push', async () => {
  const frames = [360, 0, 180].flatMap((seconds) =>
    ['roof', 'mast'].map((station) => ({ ...frame, station, time: time + seconds })),
  );
  const [message] = packed(fromFile(...frames));
  const pooled = pooledIn(decodePushed(message)[0]);
  expect([pooled.size, pooled.items.map((each) => each.time - time)]).toEqual([6, [0, 180, 360]]);
  expect(pooled.audienceAt(2)).toEqual(['roof', 'mast']);
  expect(() => decodeDeliveries(message)).toThrow('version: ');
});

test('damaged packed frames are refused with their cause', async () => {
  const good = parse(packed(fromFile(frame))[0]);
  const bytes = Buffer.from(good.frames, 'base64');
  const withByte = (at, value) => ({ frames: Buffer.from(bytes.with(at, value)).toString('base64') });
  const decode = (changes) => decodePushed(Buffer.from(JSON.stringify({ ...good, ...changes })));
  expect(decode({})).toEqual(fromFile(frame));
  for (const [changes, cause] of [
    [{ frames: undefined }, 'frames: '],
    [{ frames: `*${good.frames}` }, 'not base64'],
    [{ frames: bytes.toString('base64', 0, 5) }, 'frame 0 is cut short'],
    [{ frames: Buffer.concat([bytes, bytes.subarray(0, -1)]).toString('base64') }, 'frame 1 is cut short'],
    ...[withByte(0, 0), withByte(0, 64), withByte(1, 4), withByte(1, 0x30), withByte(2, 1)].map((each) => [
      each,
      'impossible',
    ]),
    [withByte(11, 0x40), 'more bits than its signal'],
    [{ stations: ['a\0'] }, 'stations.0: '],
    [{ stations: Array(2001).fill('a') }, 'stations: '],
    [{ receivedAt: -1 }, 'receivedAt: '],
    ...['', '1', '0,', '-0', 'length'].map((audience) => [{ audiences: [audience] }, 'names no station']),
    [{ audiences: [Array(2001).fill(0).join()] }, 'past the limit'],
  ]) {
    expect(() => decode(changes), cause).toThrow(UnreadableMessageError);
    expect(() => decode(changes)).toThrow(cause);
  }
});

test('a damaged message is refused with its cause', () => {
  const good = parse(encodeDeliveries(deliver(frame))[0]);
  const withFrames = (...changes) =>
    JSON.stringify({ ...good, observations: changes.map((change) => ({ ...good.observations[0], ...change })) });
  const many = { receptions: Array(6000).fill(0) };
  for (const [message, cause] of [
    ['', 'empty'],
    ['{"version":1', 'not JSON'],
    ['null', 'expected object'],
    ['{"version":2}', 'version 2 is not known'],
    [' '.repeat(MAX_MESSAGE_BYTES + 1), 'over the limit'],
    [withFrames({ receptions: [1] }), 'no reception 1'],
    [withFrames({ bits: '8b' }), 'wrong length'],
    [withFrames(many, many), 'more than 10000'],
  ]) {
    expect(() => decodeDeliveries(Buffer.from(message))).toThrow(UnreadableMessageError);
    expect(() => decodeDeliveries(Buffer.from(message))).toThrow(cause);
  }
});

test('a mutated message is either read or refused as unreadable', () => {
  const [message] = encodeDeliveries(deliver(frame, position, record, almanac, notice));
  const edits = fc.array(fc.tuple(fc.nat(message.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(edits, (changes) => {
      const mutated = Buffer.from(message);
      for (const [offset, byte] of changes) mutated[offset] = byte;
      try {
        decodeDeliveries(mutated);
      } catch (error) {
        expect(error).toBeInstanceOf(UnreadableMessageError);
      }
    }),
    { seed: 2, numRuns: 1000 },
  );
});
