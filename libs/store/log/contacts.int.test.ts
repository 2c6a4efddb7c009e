import { expect, test } from 'vitest';
import { gpsTime, toUnixMs } from '#gps';
import { simulate } from '#simulator';
import { openStore } from '../store.testkit.js';
import { PutOffContacts } from './contacts.js';

const START = gpsTime(2400, 3600);
const NAMES = Array.from({ length: 501 }, (_, index) => `mast-${index}`);

test("a large network's contacts wait for the tick, unless a station is new or has been away", async () => {
  const store = await openStore(toUnixMs(START));
  const frames = simulate({ start: START, stations: 1, prns: [9], signals: ['L1CA'], elevationMask: -90 }, 60);
  const burst = (seconds, names) => {
    store.clock.ms = toUnixMs(START + seconds + 1);
    const frame = frames.find(({ type, time }) => type === 'frame' && time === START + seconds);
    return store.commit(
      names.map((station) => ({ ...frame, station })),
      true,
    );
  };
  const lastFrames = async () => {
    const rows = await store.database.query(
      'SELECT last_frame - $1 AS seconds, latency, count(*)::int FROM station GROUP BY 1, 2 ORDER BY 1',
      [START],
    );
    return rows.map(({ seconds, latency, count }) => `${count} at ${seconds} s, ${latency} s late`);
  };

  await burst(6, NAMES);
  expect(await lastFrames()).toEqual(['501 at 6 s, 1 s late']);
  await burst(12, [...NAMES, 'new']);
  expect(await lastFrames()).toEqual(['501 at 6 s, 1 s late', '1 at 12 s, 1 s late']);
  await store.projector.tick();
  expect(await lastFrames()).toEqual(['502 at 12 s, 1 s late']);
  await burst(18, NAMES);
  await burst(42, NAMES);
  expect(await lastFrames()).toEqual(['1 at 12 s, 1 s late', '501 at 42 s, 1 s late']);
  await store.projector.tick();
  expect(await lastFrames()).toEqual(['1 at 12 s, 1 s late', '501 at 42 s, 1 s late']);
});

test('a commit that fails leaves no contact, and a tick that fails loses none', async () => {
  const putOff = new PutOffContacts();
  const contact = (at, lastFrame) => ({ heardAt: at, liveAt: at, lastFrame, latency: lastFrame && at / 1e6 });
  const all = (at, lastFrame) => new Map(NAMES.map((_, station) => [station, contact(at, lastFrame)]));
  const fail = () => Promise.reject(new Error('no database'));
  const drained = async () => {
    let found;
    await putOff.drain(async (due) => void (found = due));
    return found;
  };

  await putOff.around(all(1e6, 6), async () => undefined);
  await expect(putOff.around(all(1e6 + 1000, 12), fail)).rejects.toThrow('no database');
  expect((await drained()).size).toBe(0);
  await putOff.around(all(1e6 + 2000, 12), async () => undefined);
  await putOff.around(all(1e6 + 3000, null), async () => undefined);
  await expect(putOff.drain(fail)).rejects.toThrow('no database');
  expect((await drained()).get(500)).toEqual({ ...contact(1e6 + 3000, 12), latency: 1.002 });
  expect((await drained()).size).toBe(0);
});
