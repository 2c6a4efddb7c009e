import { describe, expect, test } from 'vitest';
import { alertEventSchema } from '#contract';
import { DAY_SECONDS, formatUtc, gpsTime, toUnixMs } from '#gps';
import type { Observation } from '#health';
import { type Fault, type Scenario, simulate, Simulation } from '#simulator';
import { AlertEntity, AlertSilenceEntity } from '#store';
import { openStore } from '../../../libs/store/store.testkit.js';
import { AlertDesk } from './alert-desk.js';
import { type AlertSettings, DEFAULT_ALERT_SETTINGS } from './options.js';

const START = gpsTime(2400, 3 * DAY_SECONDS);
const PRN = 9;
const NETWORK: Scenario = {
  start: START,
  stations: 3,
  prns: [PRN],
  signals: ['L1CA', 'L2C', 'L5'],
  elevationMask: -90,
};
const during = (from: number, to: number) => ({ from: START + from, to: START + to });
const HEALTH_WORD: Fault = { kind: 'health_word', prn: PRN, ...during(90, 210) };

const only = (station: string) => (all: Observation[]) => all.filter((each) => each.station === station);

async function watch(faults: Fault[], settings: Partial<AlertSettings> = {}) {
  const store = await openStore(toUnixMs(START));
  const simulation = new Simulation({ ...NETWORK, faults });
  const desk = new AlertDesk(
    store.database,
    { ...DEFAULT_ALERT_SETTINGS, ...settings },
    ['pager'],
    () => store.clock.ms,
  );
  const withheld: Observation[] = [];
  const events = async (kind = 'satellite') =>
    ((await store.database.query('SELECT event FROM webhook_call ORDER BY id')) as { event: unknown }[])
      .map(({ event }) => alertEventSchema.parse(event))
      .filter(({ data }) => data.kind === kind);
  return {
    ...{ store, withheld, events },
    async until(seconds: number, keep = (all: Observation[]) => all) {
      while (simulation.time < START + seconds) {
        const observations = simulation.advanceTo(simulation.time + 30);
        const kept = keep(observations);
        withheld.push(...observations.filter((each) => !kept.includes(each)));
        store.clock.ms = toUnixMs(simulation.time) + 500;
        await store.commit(kept, true);
        await desk.review();
      }
    },
    news: async (kind?: string) => (await events(kind)).map(({ type, data }) => `${type} ${data.summary}`),
  };
}

test('a live worsening is raised once, escalated and resolved, and pre-operational L5 never is', async () => {
  const network = await watch([
    { kind: 'alert_flag', prn: PRN, signal: 'L1CA', ...during(60, 330) },
    { ...HEALTH_WORD, ...during(150, 240) },
  ]);
  await network.until(390);
  expect(await network.news()).toEqual([
    'alert.raised G09 L1CA is marginal: alert_flag',
    'alert.escalated G09 L1CA is unhealthy: health_word',
    'alert.resolved G09 L1CA is no longer marginal',
  ]);
  expect((await network.events())[1].data).toMatchObject({
    ...{ carrier: 'L1', confirmed: true, stations: ['sim-01', 'sim-02', 'sim-03'] },
    outage: { kind: 'unannounced', nanu: null },
  });
});

test('an alert names the NANU that announced the outage', async () => {
  const network = await watch([HEALTH_WORD]);
  const notice = {
    number: 2026001,
    kind: 'FCSTMX',
    prn: PRN,
    issued: START - 5 * DAY_SECONDS,
    start: START,
    stop: START + 3600,
    text: '',
  };
  await network.store.commit([{ type: 'notice', station: 'file', notice }]);
  await network.until(180);
  expect((await network.events())[0].data.outage).toEqual({ kind: 'scheduled', nanu: 2026001 });
});

describe('no alert', () => {
  test('for backfill', async () => {
    const network = await watch([]);
    await network.store.commit(
      simulate({ ...NETWORK, start: START - 3600, faults: [{ ...HEALTH_WORD, ...during(-3400, -2000) }] }, 600),
    );
    await network.until(90);
    expect(await network.news()).toEqual([]);
  });

  test('for a state that was there from the first observation, also after the satellite sets and rises', async () => {
    const network = await watch([{ kind: 'health_word', prn: PRN }]);
    await network.until(90);
    await network.until(270, () => []);
    await network.until(360);
    expect(await network.news()).toEqual([]);
  });

  test('for a CRC alarm until a second station has it', async () => {
    const network = await watch([{ kind: 'crc_failure', prn: PRN, signal: 'L2C', ...during(90, 600) }]);
    await network.until(90);
    await network.until(180, only('sim-01'));
    expect(await network.news()).toEqual([]);
    await network.store.commit(network.withheld);
    await network.until(240);
    expect(await network.news()).toEqual(['alert.raised G09 L2 is unhealthy: crc_failure']);
  });

  test.each<[string, Partial<AlertSettings>]>([
    ['a fault shorter than the hold-down', { holdDownSeconds: 150 }],
    ['another satellite', { prns: [PRN + 1] }],
    ['another carrier', { carriers: ['L2'] }],
    ['a status below the least', { leastStatus: 'unhealthy' }],
    ['one witness where two are asked for', { confirmedOnly: true }],
  ])('for %s', async (_, settings) => {
    const faults: Fault[] = [{ kind: 'ura_index', signal: 'L1CA', prn: PRN, ...during(60, 150) }];
    const [filtered, usual] = [await watch(faults, settings), await watch(faults)];
    for (const network of [filtered, usual]) await network.until(180, only('sim-01'));
    expect([(await filtered.news()).length, (await usual.news()).length]).toEqual([0, 1]);
  });
});

test('a satellite that sets while unhealthy has not recovered', async () => {
  const network = await watch([HEALTH_WORD]);
  await network.until(180);
  await network.until(420, () => []);
  expect(await network.news()).toEqual(['alert.raised G09 L1CA is unhealthy: health_word']);
});

test('late data that outvotes a liar retracts the alert', async () => {
  const network = await watch([{ kind: 'lying', station: 'sim-01', signal: 'L1CA', ...during(90, 600) }]);
  await network.until(180, only('sim-01'));
  await network.store.commit(network.withheld);
  await network.until(240);
  expect((await network.news()).at(-1)).toBe('alert.resolved G09 L1CA was not unhealthy after all');
});

test("an outage's later alert joins its group and its acknowledgement, a worse one does not, and each has a link", async () => {
  const flag = (signal, from) => ({ kind: 'alert_flag', prn: PRN, signal, ...during(from, 600) });
  const network = await watch([flag('L1CA', 60), flag('L2C', 120), { ...HEALTH_WORD, ...during(210, 600) }], {
    consoleUrl: 'https://gps.example/',
  });
  const alerts = network.store.database.getRepository(AlertEntity);
  const seenBy = async () => (await alerts.find({ order: { id: 'ASC' } })).map((each) => each.acknowledgement?.by);
  await network.until(120);
  await alerts.update({ id: '1' }, { acknowledgement: { at: formatUtc(START), by: 'shift', note: '' } });
  await network.until(180);
  expect(await seenBy()).toEqual(['shift', 'shift']);
  await network.until(300);
  expect(await seenBy()).toEqual([undefined, 'shift']);
  const [first, second, worse] = (await network.events()).map(({ data }) => data);
  expect(second).toMatchObject({ carrier: 'L2', group: first.id, link: 'https://gps.example/#/alerts?id=2' });
  expect(worse).toMatchObject({ id: first.id, status: 'unhealthy', since: first.since });
});

test('the start of an alert moves back when late frames show it, and on when they outvote its beginning', async () => {
  const fault = { ...HEALTH_WORD, ...during(150, 900) };
  const network = await watch([fault, { kind: 'lying', station: 'sim-01', signal: 'L1CA', ...during(90, 150) }]);
  const since = async () =>
    (await network.store.database.getRepository(AlertEntity).findOneBy({ key: `satellite ${PRN} L1` })).trouble.since;
  const arrive = async (keep) => {
    await network.store.commit(keep(network.withheld));
    await network.until(network.store.now() - START + 1);
    return since();
  };
  await network.until(90);
  await network.until(210, () => []);
  await network.until(270);
  const [late, withLiar, outvoted] = [await since(), await arrive(only('sim-01')), await arrive((all) => all)];
  expect([late, withLiar, outvoted]).toEqual([216, 96, 156].map((seconds) => formatUtc(START + seconds)));
});

test('a silence holds the webhook back until it ends', async () => {
  const network = await watch([{ ...HEALTH_WORD, ...during(90, 600) }]);
  const [startsAt, endsAt] = [0, 200].map((seconds) => new Date(toUnixMs(START + seconds)));
  await network.store.database
    .getRepository(AlertSilenceEntity)
    .save({ prn: PRN, startsAt, endsAt, note: 'test', author: 'staff' });
  await network.until(180);
  expect(await network.news()).toEqual([]);
  await network.until(210);
  expect(await network.news()).toEqual(['alert.raised G09 L1CA is unhealthy: health_word']);
});

test('a live station that goes silent is raised and resolved, but a recording is not', async () => {
  const network = await watch([{ kind: 'dead', station: 'sim-02', ...during(40, 270) }]);
  await network.store.commit(
    simulate({ ...NETWORK, start: START - 600 }, 60).map((each) => ({ ...each, station: 'file' })),
  );
  await network.until(330);
  expect(await network.news('station')).toEqual([
    'alert.raised Station sim-02 is silent',
    'alert.resolved Station sim-02 is heard again',
  ]);
});
