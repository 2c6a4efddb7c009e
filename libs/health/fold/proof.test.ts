import { describe, expect, test } from 'vitest';
import { lnavOnAir, zeroBits } from '#gps';
import { addCopy, MAX_STATION_COPIES } from '../frames/blocks.js';
import {
  by,
  cnavSet,
  framesOf,
  given,
  HEALTHY,
  lnavSet,
  message,
  subframe,
  times,
  together,
  unhealthy,
  unknown,
} from '../given.testkit.js';

describe('parts run out', () => {
  test('though other messages keep coming', () => {
    // Type 10 was read three slots before the end of the set, and counts for 144 s.
    given('L5', cnavSet())
      .when(times(20, message(30)))
      .expectVerdict(HEALTHY)
      .when(message(30))
      .expectVerdict(unknown('incomplete_data'));
  });
});

describe('an unusable set', () => {
  test.each([
    ['a toc that differs from toe', { toc: 7216 }],
    ['a fit that has ended', { toe: 597_600, toc: 597_600 }],
    ['a wrong week', { weekNumber: 5 }],
    ['an orbit inside the Earth', { sqrtA: 2000 }],
    ['too eccentric an orbit', { e: 0.04 }],
  ])('has %s, and does not hide a health word', (_, values) => {
    given('L1CA', lnavSet(values)).expectVerdict(unknown('unusable_data_set'));
    given('L1CA', lnavSet({ ...values, health: 63 })).expectVerdict(unhealthy('health_word'));
  });
});

describe('bad news that two sites saw', () => {
  const from = (stations, set) => set.map((slot) => by(stations, slot));
  const seen = given('L1CA', from(['A', 'B'], lnavSet({ health: 63 })));

  test.each([[['A']], [['C', 'D', 'E']]])('is cleared by %j', (stations) => {
    seen.when(from(stations, lnavSet())).expectVerdict(HEALTHY);
  });

  test.each([[['C']], [['C', 'D']]])('stands against %j until it has run out', (stations) => {
    seen
      .when(times(4, ...from(stations, lnavSet())))
      .expectVerdict(unhealthy('health_word'))
      .when(times(2, ...from(stations, lnavSet())))
      .expectVerdict(HEALTHY);
  });
});

test("a receiver's empty buffer is a failed frame, and outvotes nobody", () => {
  const empty = () => [{ bits: lnavOnAir(zeroBits(300)), stations: ['B', 'C'] }];
  given('L1CA', lnavSet())
    .when(together(subframe(1), empty))
    .expectVerdict(HEALTHY);
});

test("one station's flood of frames for a slot is cut short alike in any order, and displaces no other's", () => {
  const frames = Array.from({ length: 100 }, (_, iode) => framesOf('L1CA', [subframe(2, { iode })])[0]);
  const blockOf = (ordered) => {
    const copies = [];
    addCopy(copies, frames[99], 2n);
    for (const frame of ordered) addCopy(copies, frame, 1n);
    return copies;
  };
  const block = blockOf(frames);
  expect(block).toEqual(blockOf(frames.toReversed()));
  expect([1n, 2n].map((station) => block.filter(({ stations }) => stations & station).length)).toEqual([
    MAX_STATION_COPIES,
    1,
  ]);
});
