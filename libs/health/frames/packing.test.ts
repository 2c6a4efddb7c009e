import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime, SIGNALS, WORD_MASK } from '#gps';
import { simulate } from '#simulator';
import { addCopy, addFrame, BLOCK_SECONDS, blockAddress, type Copy } from './blocks.js';
import { packCopies, unpackCopies } from './packing.js';
import { stationNumbers, stationSetOf } from '../model/stations.js';

const start = 1000 * BLOCK_SECONDS;

const receptions = fc.constantFrom(...SIGNALS).chain((signal) =>
  fc.array(
    fc
      .record({
        time: fc.constantFrom(start, start + 6, start + BLOCK_SECONDS - 1),
        word: fc.constantFrom(0, 1, WORD_MASK),
        mislabelled: fc.constantFrom(undefined, 'prn', 'time'),
        station: fc.constantFrom(0, 1, 63, 64, 9999),
      })
      .map(({ time, word, mislabelled, station }): Copy => {
        const bits = new Array(signal === 'L1C' ? 30 : 10).fill(word);
        return { signal, bits, valid: word === 1, time, mislabelled, stations: stationSetOf(station) };
      }),
    { minLength: 1, maxLength: 40 },
  ),
);

function blockOf(copies: readonly Copy[]): Copy[] {
  const block: Copy[] = [];
  for (const copy of copies) addCopy(block, copy, copy.stations);
  return block;
}

test('a block is the same whatever the order of arrival, and unpacks as it was packed', () => {
  const property = fc.property(receptions, (copies) => {
    const block = blockOf(copies);
    expect(blockOf([...copies.toReversed(), ...copies])).toEqual(block);
    expect(unpackCopies({ prn: 1, signal: block[0].signal, start }, packCopies(start, block))).toEqual(block);
  });
  fc.assert(property, { seed: 705 });
});

/** Two blocks of each signal, on either side of the end of a week. */
function broadcastBlocks() {
  const blocks = new Map<number, Copy[]>();
  const scenario = { start: gpsTime(2400, 0) - BLOCK_SECONDS - 6, stations: 1, prns: [4], elevationMask: -90 };
  for (const each of simulate(scenario, 2 * BLOCK_SECONDS)) if (each.type === 'frame') addFrame(blocks, each, 5n);
  return [...blocks].map(([key, copies]) => ({ address: blockAddress(key), copies }));
}

test('broadcast frames come back bit for bit, whichever bits, times and stations are changed', () => {
  const blocks = broadcastBlocks();
  expect(new Set(blocks.map(({ address }) => address.signal))).toEqual(new Set(SIGNALS));
  const change = fc.record({
    index: fc.nat(29),
    word: fc.nat(9),
    flips: fc.oneof(fc.constantFrom(0, 1, 3, 0x40, 0xc0, WORD_MASK), fc.nat(WORD_MASK)),
    second: fc.option(fc.nat(BLOCK_SECONDS - 1)),
    stations: fc.bigInt(1n, 2n ** 200n),
  });
  const property = fc.property(fc.constantFrom(...blocks), fc.array(change), ({ address, copies }, changes) => {
    const block = blockOf(copies);
    for (const { index, word, flips, second, stations } of changes) {
      const copy = copies[index % copies.length];
      const bits = copy.bits.with(word, copy.bits[word] ^ flips);
      addCopy(block, { ...copy, bits, time: second === null ? copy.time : address.start + second }, stations);
    }
    expect(unpackCopies(address, packCopies(address.start, block))).toEqual(block);
  });
  fc.assert(property, { seed: 200, numRuns: 300 });
});

test('a repeated message takes a byte or so', () => {
  const limits = { L1CA: 420, L2C: 260, L5: 280, L1C: 400 };
  for (const { address, copies } of broadcastBlocks())
    expect(packCopies(address.start, copies).length, address.signal).toBeLessThan(limits[address.signal]);
});

const LNAV = [
  583008274, 245770664, 369360959, 1073741823, 1073741823, 1073741823, 1073741823, 850694854, 4189878, 200302472,
];
const CNAV = [583280874, 412270666, 165991426, 932773888, 48338, 168, 749622048, 441950499, 750438697, 12200414];

test.each([
  [
    'LNAV by version 0.1.0',
    'L1CA',
    LNAV,
    '060122c000120ea629a81604003f3fffffff3fffffff3fffffff3fffffff32b492c6003feeb60bf05f8800010000000000000005',
  ],
  ['LNAV', 'L1CA', LNAV, 'ff2834038b0000800012560400026a5b6900ffba97e0be4a000a'],
  ['CNAV', 'L5', CNAV, 'ff2834038b10a002009602549e4d402ef3200010002f34a00000546cae5320b4af4247b2eb24a5280028'],
] as const)('a stored block of %s stays readable', (_, signal, bits, hex) => {
  expect(unpackCopies({ prn: 4, signal, start }, Buffer.from(hex, 'hex'))).toEqual([
    { signal, bits, valid: true, time: start + 6, mislabelled: undefined, stations: 5n },
  ]);
});

test('a block that was cut short is refused', () => {
  const [{ address, copies }] = broadcastBlocks();
  expect(() => unpackCopies(address, packCopies(address.start, copies).slice(0, -1))).toThrow('ends too early');
});

test('a set of stations gives its numbers back', () => {
  expect(stationNumbers(stationSetOf(0) | stationSetOf(11) | stationSetOf(9999))).toEqual([0, 11, 9999]);
});
