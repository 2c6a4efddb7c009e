import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  bitsFromHex,
  checkFrame,
  crc24q,
  crc24qOfWords,
  failedWords,
  FRAME_BITS,
  gpsTime,
  invertBits,
  lnavData,
  lnavOnAir,
  readBits,
  SIGNALS,
  subframe3Passes,
  writeBits,
  zeroBits,
} from '#gps';
import { simulate } from '#simulator';

const words = fc.array(fc.integer({ min: 0, max: 2 ** 30 - 1 }), { minLength: 10, maxLength: 10 });
const sent = simulate({ start: gpsTime(2400, 0), stations: 1, elevationMask: -90, prns: [11] }, 36);
const frameOn = (signal) => sent.find((frame) => frame.signal === signal);

function flipped(bits, position) {
  const copy = bits.slice();
  writeBits(copy, position, 1, 1 - readBits(bits, position, 1));
  return copy;
}

test('CRC-24Q of "123456789" is its catalogued check value', () => {
  expect(crc24q(bitsFromHex('313233343536373839', 72), 1, 72)).toBe(0xcde703);
});

test('the CRC of whole words equals that of their bits', () => {
  fc.assert(
    fc.property(words, (bits) => crc24qOfWords(bits) === crc24q(bits, 1, 300)),
    { seed: 1 },
  );
});

test.each(SIGNALS)('an inverted %s frame gives the same frame', (signal) => {
  const { bits } = frameOn(signal);
  expect(checkFrame(signal, bits)).toEqual({ signal, bits, valid: true });
  expect(checkFrame(signal, invertBits(bits, FRAME_BITS[signal]))).toEqual({ signal, bits, valid: true });
});

test.each(['L1CA', 'L2C', 'L5'])('any one wrong bit fails a %s frame in either polarity', (signal) => {
  for (let position = 1; position <= 300; position++) {
    const bits = flipped(frameOn(signal).bits, position);
    expect(checkFrame(signal, bits)).toEqual({ signal, bits, valid: false });
    const inverted = checkFrame(signal, invertBits(bits, 300));
    expect(inverted.valid).toBe(false);
    if (position > 8) expect(inverted.bits).toEqual(bits);
  }
});

test('subframes 2 and 3 of L1C are checked apart', () => {
  for (let position = 1; position <= FRAME_BITS.L1C; position++) {
    const bits = flipped(frameOn('L1C').bits, position);
    expect(checkFrame('L1C', bits).valid).toBe(position <= 9 || position > 609);
    expect(subframe3Passes(bits)).toBe(position <= 609);
  }
});

test('a wrong data bit fails its own word, and a wrong D29 or D30 the next word too', () => {
  const { bits } = frameOn('L1CA');
  expect([100, 119, 120].map((position) => failedWords(lnavData(flipped(bits, position))))).toEqual([8, 24, 24]);
});

test('a subframe that fails keeps every bit, as evidence', () => {
  fc.assert(
    fc.property(words, (bits) => {
      fc.pre(failedWords(lnavData(bits)) !== 0);
      expect(lnavOnAir(lnavData(bits))).toEqual(bits);
    }),
    { seed: 1 },
  );
});

test('any data goes on the air with good parity, and with words 2 and 10 ending in 00', () => {
  fc.assert(
    fc.property(words, (random) => {
      const onAir = lnavOnAir(random.map((word) => word & ~0x3f));
      const content = (word, index) => word >> (index === 1 || index === 9 ? 8 : 6);
      expect(failedWords(lnavData(onAir))).toBe(0);
      expect(lnavData(onAir).map(content)).toEqual(random.map(content));
      expect([onAir[1] & 3, onAir[9] & 3]).toEqual([0, 0]);
    }),
    { seed: 1 },
  );
});

test.each(['L1CA', 'L1C', 'L2C', 'L5'] as const)('an empty buffer on %s has failed, in either polarity', (signal) => {
  const length = signal === 'L1C' ? 883 : 300;
  for (const bits of [zeroBits(length), invertBits(zeroBits(length), length)]) {
    expect(checkFrame(signal, bits).valid).toBe(false);
  }
});
