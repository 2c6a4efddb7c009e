import { afterAll, beforeAll, expect, test } from 'vitest';
import { availabilitySchema } from '#contract';
import { formatUtc, parseUtc } from '#gps';
import { present, recordOf, START, startApi } from '../api.testkit.js';

const hour = (count: number) => START + count * 3600;
const period = (from: number, to: number) => `from=${formatUtc(hour(from))}&to=${formatUtc(hour(to))}`;

let api: Awaited<ReturnType<typeof startApi>>;

async function report(query: string) {
  return availabilitySchema.parse(await api.get(`/v1/availability?${query}`));
}

beforeAll(async () => {
  api = await startApi();
  expect(await report('')).toMatchObject({ satellites: [] });
  const cnav = (prn, at, health) => {
    const record = recordOf(prn, hour(at), { message: 'CNAV', health, uraIndices: [0, 0] });
    return { ...record, orbit: { ...record.orbit, toe: hour(at) + 5400 } };
  };
  const forecast = {
    number: 2024050,
    kind: 'FCSTDV',
    prn: 5,
    issued: hour(-70),
    start: hour(1),
    stop: hour(13),
    text: '',
  };
  await api.commit([
    recordOf(5, hour(0)),
    recordOf(5, hour(2), { health: 63 }),
    { ...recordOf(5, hour(2), { health: 63 }), station: 'second' },
    recordOf(5, hour(4)),
    ...[cnav(6, 0, 0), cnav(6, 1, 1), cnav(7, 0, 0), { ...cnav(7, 0, 0), station: 'second' }, cnav(7, 1, 1)],
    { type: 'notice', station: 'nanu', notice: forecast },
    {
      type: 'notice',
      station: 'nanu',
      notice: { number: 2024051, kind: 'UNUNOREF', prn: 30, start: hour(3), stop: hour(4), text: '' },
    },
  ]);
});
afterAll(() => api.close());

test('gives availability, coverage and outages with their notices', async () => {
  const { satellites, healthy } = await report(`${period(0, 16)}&prn=G05&carrier=L1&step=14400`);
  const outage = { from: formatUtc(hour(2)), to: formatUtc(hour(4)), seconds: 7200, causes: ['health_word'] };
  const outages = [{ ...outage, confirmed: true, kind: 'scheduled', nanu: 2024050 }];
  expect(satellites).toMatchObject([{ prn: 5, carrier: 'L1', availability: 0.75, coverage: 0.5, outages }]);
  expect(healthy.map(({ min, max }) => `${min}-${max}`)).toEqual(['0-1', '1-1', '0-0', '0-0']);
});

test('an unhealthy L5 is an outage only where L5 was confirmed healthy, even before the period', async () => {
  const { satellites } = await report(`${period(2, 3)}&carrier=L5`);
  expect(satellites).toMatchObject([
    { prn: 6, availability: null, preOperationalSeconds: 3600, outages: [] },
    { prn: 7, availability: 0, outages: [{ seconds: 3600, kind: 'unannounced' }] },
  ]);
});

test("starts with the constellation's figures, and lists declared outages whether or not they were seen", async () => {
  const { constellation, declared } = await report(`${period(0, 16)}&carrier=L1&prn=5,G30,5`);
  expect(constellation).toEqual([
    { carrier: 'L1', satellites: 1, availability: 0.75, coverage: 0.5, outages: 1, outageSeconds: 7200 },
  ]);
  expect(declared).toMatchObject([
    { prn: 5, state: 'forecast', kind: 'scheduled', seconds: { unhealthy: 7200, healthy: 18_000, unknown: 18_000 } },
    { prn: 30, state: 'ended', nanu: 2024051, seconds: { unhealthy: 0, unknown: 3600 } },
  ]);
  expect(await api.get(`/v1/satellites/30/history?${period(0, 16)}`)).toMatchObject({
    items: [],
    declared: [{ from: formatUtc(hour(3)), to: formatUtc(hour(4)) }],
  });
  expect(await api.get(`/v1/satellites/30/history?${period(4, 16)}`)).not.toHaveProperty('declared');
});

test('history and the timeline also take L5 for pre-operational until it was confirmed healthy', async () => {
  for (const [prn, kind] of [
    [6, 'pre_operational'],
    [7, 'unannounced'],
  ]) {
    const { items } = await api.get(`/v1/satellites/${prn}/history?carrier=L5&${period(2, 3)}`);
    const { kinds } = await api.get(`/v1/timeline?prn=${prn}&${period(2, 3)}`);
    expect([items[0].outage.kind, kinds.some((each) => each.preOperational)]).toEqual([kind, prn === 6]);
  }
});

test('by default covers the stored history, and never the future', async () => {
  expect(await report('prn=5')).toMatchObject({ from: formatUtc(hour(0)), to: formatUtc(hour(8)) });
  await api.commit([recordOf(9, present() - 600)]);
  for (const query of ['prn=9', 'prn=9&to=2040-01-01']) {
    expect(parseUtc((await report(query)).to)).toBeLessThanOrEqual(present() + 6);
  }
});

test('an outage that is still running says so, and the periods with data end at the present', async () => {
  await api.commit([recordOf(10, present() - 600, { health: 63 })]);
  const [outage] = (await report('prn=10&carrier=L1')).satellites[0].outages;
  expect(outage).toMatchObject({ ongoing: true, kind: 'unannounced', noticesLoaded: false });
  const { items } = await api.get('/v1/periods');
  expect(items).toMatchObject([
    { from: formatUtc(hour(0)), to: formatUtc(hour(8)), satellites: 3, frames: false, records: true },
    { satellites: 2 },
  ]);
  for (const { to } of [outage, items[1]]) expect(parseUtc(to)).toBeLessThanOrEqual(present() + 6);
});

test('serves each table as CSV', async () => {
  const csv = async (table) =>
    (await api.get(`/v1/availability?${period(0, 16)}&prn=5&carrier=L1&step=57600&format=csv&table=${table}`)).split(
      '\r\n',
    );
  const [from, to] = [0, 16].map((count) => formatUtc(hour(count)));
  expect((await csv('satellites'))[1]).toBe(`5,L1,${from},${to},0.75,0.5,21600,0,7200,28800,0,0,0,1,0`);
  expect((await csv('outages'))[1]).toMatch(/^5,L1,outage,.*,7200,scheduled,2024050,true,health_word$/);
  expect(await csv('healthy')).toEqual(['carrier,from,to,min,max', `L1,${from},${to},0,1`, '']);
});

test.each([
  ['from=2040-01-01', 'from'],
  [period(5, 1), 'to'],
  ['to=1970-01-01', 'to'],
  [`${period(0, 16)}&step=1`, 'step'],
  ['carrier=L9', 'carrier'],
])('%s is a 400 that names %s', async (query, parameter) => {
  expect(await api.request(`/v1/availability?${query}`)).toMatchObject({ status: 400, body: { parameter } });
});

test('a period of more than 400,000 intervals is a 413, and a shorter one is served', async () => {
  await api.database.query(
    `INSERT INTO health_interval
       (prn, subject, starts, ends, status, basis, reasons, decided_by, stations, joined, known_from, changed_at)
     SELECT 20, 'carrier:L1', second, second + 1, 'healthy', 'observed', '[]', '[]', '{}', '{}', now(), now()
     FROM generate_series($1::int, $1::int + 400000) AS second`,
    [hour(100)],
  );
  expect(await api.request(`/v1/availability?${period(100, 300)}&prn=20`)).toMatchObject({
    status: 413,
    body: { detail: expect.stringContaining('more than 400000 intervals') },
  });
  expect((await report(`${period(100, 101)}&prn=20&carrier=L1`)).satellites).toMatchObject([{ availability: 1 }]);
});
