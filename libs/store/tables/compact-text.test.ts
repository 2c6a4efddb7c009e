import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime } from '#gps';
import { blockAddress, CLEAN, foldBlock, HOLD_SECONDS, slotsOf } from '#health';
import { simulate } from '#simulator';
import { addFrame } from '../blocks/blocks.testkit.js';
import { fromCompactText, toCompactText } from './compact-text.js';
import { isOutdated, spansFromJson, spansToText, stateFromJson, stateToText } from './fold-json.js';

const START = gpsTime(2400, 0);

const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.constantFrom(null, true, false, '', 'L5', '"\n-', 0n, 93, 94, 2 ** 30, 94 ** 5 - 1, 94 ** 5),
      fc.integer({ min: -50, max: 50 }).map((slots) => START + 6 * slots),
      fc.integer({ min: START, max: START + 12 }),
      fc.integer(),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
      fc.string({ unit: 'binary' }),
      fc.bigInt(0n, 2n ** 500n),
    ),
    fc.array(tie('data'), { maxLength: 12, size: 'max' }),
    fc.record({ time: tie('data'), stations: tie('data') }, { noNullPrototype: true }),
    fc.dictionary(fc.constantFrom('stations', 'time', 'a,b', ''), tie('data'), { noNullPrototype: true }),
  ),
}));

test('any plain data comes back, from text that has no control character', () => {
  const property = fc.property(data, (value) => {
    const text = toCompactText(value);
    expect([...text].every((character) => character >= ' ')).toBe(true);
    expect(fromCompactText(text)).toStrictEqual(value);
  });
  fc.assert(property, { seed: 94, numRuns: 300 });
});

test('a text of any length comes back, and spoils no later one', () => {
  const long = Array.from({ length: 300 }, (_, index) => ({
    time: START + index,
    stations: 7n ** 900n + BigInt(index),
  }));
  const values = [long, '€'.repeat(40_000), [START, 'é']];
  expect(values.map(toCompactText).map(fromCompactText)).toStrictEqual(values);
});

test('stored text stays readable', () => {
  expect(fromCompactText('`Il3XXI-p\'17K,sN^_hW&n`o)"other"oh\'"time"oh+"stations"2rq')).toEqual([
    { time: START, stations: 0x17n },
    { signal: 'L5', time: START - 12, bits: [[54, 1]] },
    { other: 'observed', time: START - 12, stations: 0x17n },
  ]);
});

// This fails when a span or a snapshot gains a field. Then add its new shape to the list.
test.each(['L1CA', 'L2C', 'L5'] as const)('the spans and the snapshot of a block of %s are short', (signal) => {
  const blocks = new Map();
  const scenario = { start: START - 6, stations: 1, prns: [10], signals: [signal], elevationMask: -90 };
  for (const each of simulate(scenario, 180)) if (each.type === 'frame') addFrame(blocks, each, 1n);
  const [[key, copies]] = blocks;
  const context = { profile: 'is-gps' as const, holdSeconds: HOLD_SECONDS, sites: [], screening: CLEAN };
  const { spans, state } = foldBlock(blockAddress(key), null, slotsOf(copies, context), context);
  const [spansText, snapshot] = [spansToText(spans), stateToText(state)];
  expect([spansFromJson(spansText), stateFromJson(snapshot), isOutdated(snapshot)]).toEqual([spans, state, false]);
  expect(spansText.length / spans.length).toBeLessThan(60);
  expect(snapshot.length).toBeLessThan(260);
});
