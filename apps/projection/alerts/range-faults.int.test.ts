import { expect, test } from 'vitest';
import { toUnixMs } from '#gps';
import { AlertEntity, appendDecision, viewAlert } from '#store';
import { asDelivery, HIGHEST, simulated, START } from '../../../libs/ranging/ranging.testkit.js';
import { dark, DARK, network } from '../../../libs/ranging/dropouts/dropout.testkit.js';
import { openStore } from '../../../libs/store/store.testkit.js';
import { AlertDesk } from './alert-desk.js';
import { DEFAULT_ALERT_SETTINGS } from './options.js';

const [PRN] = HIGHEST;

test('a range fault raises an alert, which outlasts a gap in the measurements and ends with a nominal range', async () => {
  const store = await openStore(toUnixMs(START));
  const settings = { ...DEFAULT_ALERT_SETTINGS, holdDownSeconds: 0 };
  const desk = new AlertDesk(store.database, settings, [], () => store.clock.ms);
  const all = simulated({ faults: [{ kind: 'clock_step', prn: PRN, from: START + 60, to: START + 200 }] }, 300);
  const inputs = all.filter(({ type, time }) => type !== 'epoch' || time <= START + 90 || time > START + 270);
  let sent = START;
  const alertsAt = async (seconds) => {
    store.clock.ms = toUnixMs(START + seconds);
    const due = inputs.filter(({ time }) => time > sent && time <= START + seconds);
    sent = START + seconds;
    await store.projector.commit([asDelivery(due, store.clock.ms)]);
    await desk.review();
    return (await store.database.getRepository(AlertEntity).find()).map((alert) => viewAlert(alert, []));
  };

  expect(await alertsAt(66)).toEqual([]);
  const raised = {
    kind: 'satellite',
    prn: PRN,
    state: 'open',
    stations: ['a', 'b', 'c'],
    reasons: [{ code: 'range_fault' }],
  };
  expect(await alertsAt(72)).toMatchObject([{ ...raised, summary: expect.stringMatching(/^G\d\d has a range fault/) }]);
  expect(await alertsAt(260)).toMatchObject([raised]);
  expect(await alertsAt(300)).toMatchObject([
    { resolution: 'recovered', summary: expect.stringMatching(/is within tolerance again/) },
  ]);
});

async function watching(inputs, seconds) {
  const store = await openStore(toUnixMs(START + seconds));
  await store.projector.commit([asDelivery(inputs, store.clock.ms)]);
  const alerts = async (chosen = {}) => {
    const settings = { ...DEFAULT_ALERT_SETTINGS, holdDownSeconds: 0, ...chosen };
    await new AlertDesk(store.database, settings, [], () => store.clock.ms).review();
    const stored = await store.database.getRepository(AlertEntity).find({ order: { id: 'ASC' } });
    return stored.map((alert) => viewAlert(alert, []));
  };
  return { ...store, alerts };
}

test('a satellite that goes dark in a network without frames raises an alert', async () => {
  const inputs = dark(network('ab')).filter(({ time }) => time <= DARK + 24);
  const { alerts } = await watching(inputs, DARK + 25 - START);
  expect(await alerts()).toMatchObject([
    { prn: PRN, carrier: 'L1', status: 'unhealthy', stations: ['a', 'b'], reasons: [{ code: 'untrackable' }] },
  ]);
});

test('an ephemeris step raises an alert if that is asked for, until it is two hours old or proves false', async () => {
  const faults = [{ kind: 'clock_jump', prn: PRN, from: START + 60 }];
  const frames = simulated({ faults }, 150).filter(({ type, station }) => type === 'frame' && station === 'a');
  const { alerts, clock, database, projector } = await watching(frames, 150);
  const asked = { ephemerisSteps: true };
  expect(await alerts()).toEqual([]);
  expect(await alerts({ ...asked, prns: [PRN + 1] })).toEqual([]);
  const raised = { prn: PRN, status: 'marginal', carrier: null, reasons: [{ code: 'ephemeris_step' }] };
  expect(await alerts(asked)).toMatchObject([
    { ...raised, state: 'open', summary: expect.stringMatching(/has an ephemeris step/) },
  ]);
  clock.ms += 7_200_000;
  expect(await alerts(asked)).toMatchObject([{ ...raised, resolution: 'recovered' }]);

  clock.ms -= 7_200_000;
  expect((await alerts(asked))[1]).toMatchObject({ state: 'open' });
  const terms = { action: 'retract' };
  await appendDecision(database, { station: 'a', terms, note: '', author: 'test' }, new Date(clock.ms));
  await projector.tick();
  while (await projector.rejudge());
  expect((await alerts(asked))[1]).toMatchObject({ resolution: 'retracted' });
});
