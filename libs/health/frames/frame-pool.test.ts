import { expect, test } from 'vitest';
import { gpsTime } from '#gps';
import { byStation, simulate } from '#simulator';
import { DistinctFrames } from './distinct-frames.js';
import { amended, FramePool, pooledIn } from './frame-pool.js';

const observations = simulate({ start: gpsTime(2400, 86_400), stations: 5 }, 200);
const frame = observations.find(({ type }) => type === 'frame');
const deliver = (some, more = {}) => ({ receivedAt: 7, live: true, observations: some, ...more });
const unpooled = (delivery) => {
  const pooled = pooledIn(delivery);
  return pooled.items.flatMap((item, index) => pooled.audienceAt(index).map((station) => ({ ...item, station })));
};

test.each([
  ['one for each station', [...byStation(observations).values()]],
  ['one for all stations', [observations]],
])('pooled deliveries, %s, say what they said and hold each frame once', (_, lists) => {
  const pool = new FramePool();
  const added = lists.map((own) => pool.add(deliver(own, { by: 'roof' })));
  for (const [index, { pooled }] of added.entries()) {
    expect([pooled.receivedAt, pooled.live, pooled.by]).toEqual([7, true, 'roof']);
    expect({ ...pooled }).toEqual(deliver(lists[index], { by: 'roof' }));
    expect({ ...amended(pooled, { by: 'mast' }) }).toEqual(deliver(lists[index], { by: 'mast' }));
    expect(unpooled(pooled)).toEqual(lists[index]);
  }
  const frames = observations.filter(({ type }) => type === 'frame');
  const distinct = new Set(frames.map(({ prn, signal, time }) => [prn, signal, time].join())).size;
  const held = new Set(added.flatMap(({ pooled }) => pooledIn(pooled).items.filter(({ type }) => type === 'frame')));
  expect(held.size).toBe(distinct);
  expect(distinct).toBeLessThan(frames.length);
  expect(added.reduce((sum, { repeats }) => sum + repeats, 0)).toBe(frames.length - distinct);
});

const DIFFERENCES = [
  ['a bit', { bits: frame.bits.with(5, frame.bits[5] ^ 64) }],
  ['its label', { mislabelled: 'time' }],
  ['its check', { valid: false }],
  ['one second', { time: frame.time + 1 }],
  ['one block', { time: frame.time + 180 }],
  ['its satellite', { prn: frame.prn + 1 }],
  ['its signal', { signal: frame.signal === 'L5' ? 'L2C' : 'L5' }],
];

test.each(DIFFERENCES)('a frame that differs in %s is not taken for a repeat', (_, difference) => {
  const other = { ...frame, ...difference, station: 'yard' };
  const sent = [frame, other, { ...frame, station: 'mast' }, { ...other, station: 'shed' }];
  expect(new FramePool().add(deliver(sent)).pooled.observations).toEqual(sent);

  const distinct = new DistinctFrames();
  for (const each of sent) distinct.add(each, each.station);
  const receivers = distinct.byBlock().flatMap((entries) => entries.map((entry) => entry.receivers));
  expect(receivers.sort()).toEqual([
    [frame.station, 'mast'],
    ['yard', 'shed'],
  ]);
});
