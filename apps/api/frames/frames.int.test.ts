import { afterAll, beforeAll, expect, test } from 'vitest';
import { bitsToHex, formatUtc, FRAME_BITS } from '#gps';
import { simulate } from '#simulator';
import { START, startApi } from '../api.testkit.js';

const scenario = { stations: 3, prns: [11], elevationMask: -90, faults: [{ kind: 'lying', station: 'sim-03' }] };
/** A minute, and then a slot a day for two weeks. */
const observations = [
  ...simulate({ ...scenario, start: START }, 60),
  ...Array.from({ length: 14 }, (_, day) => simulate({ ...scenario, start: START + (day + 1) * 86_400 }, 6)).flat(),
];
const ROUTE = '/v1/satellites/11/frames';

let api;
beforeAll(async () => {
  api = await startApi();
  await api.commit(observations);
});
afterAll(() => api.close());

test.each([5, 1000])('pages of %i give back every frame that each station sent, in time order', async (limit) => {
  const items = [];
  for (let after = ''; after !== null;) {
    const page = await api.get(`${ROUTE}?limit=${limit}&after=${after}`);
    items.push(...page.items);
    after = page.next;
  }
  const sent = observations
    .filter(({ type }) => type === 'frame')
    .map(({ time, signal, bits, station }) =>
      [formatUtc(time), signal, bitsToHex(bits, FRAME_BITS[signal]), station].join(),
    );
  const served = items.flatMap(({ time, signal, hex, stations }) =>
    stations.map((station) => [time, signal, hex, station].join()),
  );
  expect(served.sort()).toEqual(sent.sort());
  expect(items.map(({ time }) => time)).toEqual(items.map(({ time }) => time).sort());
});

test("an interval's evidence is the frame that decided it, beside the copy that was outvoted", async () => {
  const { evidence, decidedBy } = (await api.get(`/v1/satellites/11?at=${formatUtc(START + 60)}`)).signals.L5;
  const { items } = await api.get(evidence);
  expect(items).toHaveLength(2);
  expect(items.find(({ outcome }) => outcome === 'accepted')).toMatchObject({
    ...{ signal: 'L5', time: decidedBy[0].time, length: 300, stations: ['sim-01', 'sim-02'] },
    decoded: { type: 'cnav_ephemeris_1', prn: 11, health: 1 },
  });
  expect(items.find(({ outcome }) => outcome === 'outvoted').stations).toEqual(['sim-03']);
});

test('a period holds its start and not its end', async () => {
  const { items } = await api.get(`${ROUTE}?signal=L1CA&from=${formatUtc(START + 12)}&to=${formatUtc(START + 24)}`);
  expect([...new Set(items.map(({ tow }) => tow))]).toEqual([291_012, 291_018]);
});
