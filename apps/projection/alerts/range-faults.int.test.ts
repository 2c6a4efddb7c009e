import { expect, test } from 'vitest';
import { toUnixMs } from '#gps';
import { AlertEntity, viewAlert } from '#store';
import { asDelivery, HIGHEST, simulated, START } from '../../../libs/ranging/ranging.testkit.js';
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
