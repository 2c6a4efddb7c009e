import { expect, test } from 'vitest';
import { almanacEntries, gpsTime, toUnixMs } from '#gps';
import { type FrameReceived } from '#health';
import { simulate } from '#simulator';
import { readAlmanacClaims } from '../queries/almanacs.js';
import { openStore } from '../store.testkit.js';
import { readIntervals } from '../tables/intervals.js';

const START = gpsTime(2400, 0);
const PRNS = Array.from({ length: 32 }, (_, index) => index + 1);

function broadcast(seconds: number, scenario = {}): FrameReceived[] {
  const all = simulate({ start: START, stations: 1, prns: [4], elevationMask: -90, ...scenario }, seconds);
  return all.filter((each) => each.type === 'frame');
}

function pagesOf(frames: readonly FrameReceived[]) {
  const claims = frames.map((frame) => {
    const { prn, signal, time } = frame;
    return { kind: 'almanac', transmitter: prn, source: signal, time, entries: almanacEntries(frame, time, prn) };
  });
  return claims.filter(({ entries }) => entries.length > 0).reverse();
}

test('almanac pages are given as they were known, though those of a block share a row', async () => {
  const store = await openStore();
  const frames = broadcast(400, { signals: ['L1CA'] });
  const ask = (more = {}) => readAlmanacClaims(store.database, { prns: PRNS, at: START + 400, seconds: 400, ...more });
  const commit = async (observations) => {
    await store.commit(observations);
    return new Date((store.clock.ms += 1000) - 500);
  };
  const [pages, early] = [pagesOf(frames), frames.filter(({ time }) => time < START + 100)];
  const [first, second] = [await commit(early), await commit(frames)];
  expect(pages.length).toBeGreaterThan(12);
  expect(await ask()).toEqual(pages);
  expect(await ask({ mostEach: 3 })).toEqual(pages.slice(0, 3));
  expect(await ask({ at: pages[2].time, seconds: pages[2].time - pages[9].time })).toEqual(pages.slice(2, 9));
  const { prn } = pages[5].entries[0];
  expect(await ask({ prns: [prn], mostEach: 1 })).toEqual([pages[5]]);

  // Two sites outvote one page with the same satellite's page of 30 seconds before.
  const { time } = pages.at(-3);
  const other = frames.find((frame) => frame.time === time - 30);
  await commit(['north', 'south'].map((station) => ({ ...other, station, time })));
  expect(await ask()).not.toContainEqual(pages.at(-3));
  expect(await ask({ knownAt: second })).toEqual(pages);
  expect(await ask({ knownAt: first })).toEqual(pagesOf(early));

  const now = await ask();
  await store.projector.rebuild();
  expect([await ask(), await ask({ knownAt: second })]).toEqual([now, pages]);
});

test('an interval is given as it stood, however many revisions pass before it grows', async () => {
  const store = await openStore(toUnixMs(START + 1000));
  const [own, others] = [broadcast(120, { signals: ['L5'] }), broadcast(400, { prns: [9], signals: ['L1CA'] })];
  await store.commit(own.slice(0, 10));
  const scope = { prn: 4, subject: 'signal:L5', from: 0, to: Infinity } as const;
  const [before] = await readIntervals(store.database, [scope]);
  const knownAt = new Date((store.clock.ms += 1000) - 500);
  for (const frame of others) await store.commit([frame]);
  await store.commit(own);
  expect(await readIntervals(store.database, [scope])).not.toEqual([before]);

  const scopes = [scope, { ...scope, from: before.at(-1).to }];
  expect(await readIntervals(store.database, scopes, { knownAt })).toEqual([before, []]);
  expect(await readIntervals(store.database, [scope], { knownAt, limit: 1 })).toEqual([before.slice(0, 1)]);
});
