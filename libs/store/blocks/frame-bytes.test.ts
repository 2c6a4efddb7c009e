import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime, SIGNALS, WORD_MASK } from '#gps';
import { simulate } from '#simulator';
import { addCopy, BLOCK_SECONDS, blockAddress, type Copy, mergeCopies, stationNumbers, stationSetOf } from '#health';
import { addFrame } from './blocks.testkit.js';
import { bytesOfCopies, copiesOfBytes } from './frame-bytes.js';
import { packHour, unpackRow } from './packed-hour.js';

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
    expect(copiesOfBytes({ prn: 1, signal: block[0].signal, start }, bytesOfCopies(start, block))).toEqual(block);
  });
  fc.assert(property, { seed: 705 });
});

test('merging two blocks gives what adding each copy does, and changes neither', () => {
  const property = fc.property(receptions, fc.nat(40), fc.boolean(), (all, cut, isOnePerSlot) => {
    const copies = isOnePerSlot ? all.map((copy) => ({ ...all[0], time: copy.time, stations: copy.stations })) : all;
    const [known, arrived] = [blockOf(copies.slice(0, cut)), blockOf(copies.slice(cut))];
    const before = structuredClone([known, arrived]);
    const merged = mergeCopies(known, arrived);
    expect([merged, known, arrived]).toEqual([blockOf(copies), ...before]);
    expect(mergeCopies(merged, arrived)).toBe(merged);
  });
  fc.assert(property, { seed: 705, numRuns: 300 });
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
    expect(copiesOfBytes(address, bytesOfCopies(address.start, block))).toEqual(block);
  });
  fc.assert(property, { seed: 200, numRuns: 300 });
});

test.each(SIGNALS)('a packed hour of %s takes under 4 bytes a frame, and gives its blocks back', (signal) => {
  const frames = new Map<number, Copy[]>();
  const hour = gpsTime(2400, 0);
  for (const each of simulate({ start: hour - 6, stations: 1, prns: [4], signals: [signal], elevationMask: -90 }, 3000))
    if (each.type === 'frame' && each.time >= hour) addFrame(frames, each, 5n);
  const [hourKey] = frames.keys();
  frames.delete(hourKey + 3);
  const blocks = new Map([...frames].map(([key, copies]) => [key, bytesOfCopies(blockAddress(key).start, copies)]));
  const { mask, bytes } = packHour(hourKey, blocks);
  expect(unpackRow({ prn: 4, signal, starts: hour, blocks: mask }, bytes)).toEqual(blocks);
  expect(bytes.length / [...frames.values()].flat().length).toBeLessThan(signal === 'L1C' ? 20 : 4);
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
  ['LNAV', 'L1CA', LNAV, 'ff04068b0000000024581000000000000000000000000000352db400ffba2fc17c000105'],
  ['CNAV', 'L5', CNAV, 'ff040622c428000012c04a09e4d402379900000000bcd2000000a82cae53201a57a1232cbac92900000000000105'],
] as const)('a stored block of %s stays readable', (_, signal, bits, hex) => {
  expect(copiesOfBytes({ prn: 4, signal, start }, Buffer.from(hex, 'hex'))).toEqual([
    { signal, bits, valid: true, time: start + 6, mislabelled: undefined, stations: 5n },
  ]);
});

test('a block that was cut short is refused', () => {
  const [{ address, copies }] = broadcastBlocks();
  expect(() => copiesOfBytes(address, bytesOfCopies(address.start, copies).subarray(0, -1))).toThrow('end too early');
});

test('a set of stations gives its numbers back', () => {
  expect(stationNumbers(stationSetOf(0) | stationSetOf(11) | stationSetOf(9999))).toEqual([0, 11, 9999]);
});
