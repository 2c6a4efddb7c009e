import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { AlertEntity, AlertSilenceEntity, queueWebhookCalls, viewAlert } from '#store';
import { openStore } from '../../../libs/store/store.testkit.js';
import { eventually, freePort, temporaryFolder } from '../../../test/support/processes.js';
import { findProgram, lacks } from '../../../test/support/requirements.js';
import { startReceiver } from './alerts.testkit.js';
import { Courier } from './courier.js';
import { Webhook } from './webhook.js';

/** It sends what is critical to a pager and the rest to a mailbox, and repeats nothing for four hours. */
async function startAlertmanager() {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const [pager, mailbox] = [await startReceiver(), await startReceiver()];
  const route = { receiver: 'mailbox', group_wait: '10ms', group_interval: '100ms', repeat_interval: '4h' };
  const config = {
    route: { ...route, routes: [{ matchers: ['severity="critical"'], receiver: 'pager' }] },
    receivers: Object.entries({ pager, mailbox }).map(([name, { url }]) => ({ name, webhook_configs: [{ url }] })),
  };
  writeFileSync(join(folder, 'config.yml'), stringify(config));
  const flags = [
    `--config.file=${join(folder, 'config.yml')}`,
    `--storage.path=${folder}`,
    '--cluster.listen-address=',
  ];
  const server = spawn(findProgram('alertmanager'), [...flags, `--web.listen-address=127.0.0.1:${port}`], {
    stdio: 'ignore',
  });
  onTestFinished(() => void server.kill());
  const url = `http://127.0.0.1:${port}`;
  const firing = async () => (await fetch(`${url}/api/v2/alerts`)).json();
  await eventually(async () => expect(await firing()).toEqual([]));
  const notified = (receiver) => () =>
    receiver.events().flatMap(({ alerts }) => alerts.map(({ status, labels }) => `${labels.status} ${status}`));
  return { url, firing, paged: notified(pager), mailed: notified(mailbox) };
}

async function openDesk(url: string) {
  const { database } = await openStore(Date.now());
  const alerts = database.getRepository(AlertEntity);
  const webhook = new Webhook({ format: 'alertmanager', url }, undefined);
  const clock = { aheadMs: 0 };
  const now = () => new Date(Date.now() + clock.aheadMs);
  const courier = new Courier(
    database,
    webhook,
    () => undefined,
    () => now().getTime(),
  );
  const announce = async (type, changed) => {
    const alert = await alerts.save(changed);
    const event = { id: type, type, timestamp: now().toISOString(), data: viewAlert(alert, []) };
    await queueWebhookCalls(database, [webhook.id], alert.key, event, now());
    await courier.deliver();
    return alert;
  };
  const as = (alert, status) => ({ ...alert, announced: status, trouble: { ...alert.trouble, status } });
  const since = new Date(Date.now() - 7_200_000).toISOString();
  const about = { kind: 'satellite', prn: 11, carrier: 'L2', station: null, outage: null, confirmed: false, since };
  const trouble = { ...about, signals: [], reasons: [], stations: [] };
  const fresh = { key: 'G11 L2', trouble, raisedAt: now(), resolvedAt: null, resolution: null, acknowledgement: null };
  return {
    ...{ database, alerts, clock, as, repeat: () => courier.repeatOpenAlerts() },
    raise: (status) => announce('alert.raised', as(fresh, status)),
    escalate: (alert) => announce('alert.escalated', as(alert, 'unhealthy')),
    resolve: (alert) => announce('alert.resolved', { ...alert, resolvedAt: now(), resolution: 'recovered' }),
  };
}

describe.skipIf(lacks('alertmanager'))('a real Alertmanager', () => {
  test('pages at once for an escalation, and says "resolved" only when the fault is over', async () => {
    const { url, firing, paged, mailed } = await startAlertmanager();
    const desk = await openDesk(url);
    const marginal = await desk.raise('marginal');
    expect((await firing())[0].labels).toEqual({
      ...{ alertname: 'NavhealthSatelliteFault', satellite: 'G11', carrier: 'L2' },
      ...{ status: 'marginal', severity: 'warning', service: 'navhealth' },
    });
    await eventually(() => expect(mailed()).toEqual(['marginal firing']));

    const unhealthy = await desk.escalate(marginal);
    await eventually(() => expect(paged()).toEqual(['unhealthy firing']));
    expect(await firing()).toHaveLength(2);

    // It eases before it ends.
    await desk.resolve(desk.as(unhealthy, 'marginal'));
    await eventually(() => {
      expect(paged()).toEqual(['unhealthy firing', 'unhealthy resolved']);
      expect(mailed()).toEqual(['marginal firing', 'marginal resolved']);
    });
  });

  test('keeps an alert through an outage of ours, and through a silence, which holds an escalation back', async () => {
    const { url, firing } = await startAlertmanager();
    const desk = await openDesk(url);
    desk.clock.aheadMs = -3_600_000;
    const alert = await desk.raise('marginal');
    const [before] = await firing();
    expect(before.status.state).toBe('active');

    desk.clock.aheadMs = 0;
    const silence = { prn: 11, startsAt: new Date(), endsAt: new Date(Date.now() + 60_000), note: '', author: 'ops' };
    await desk.database.getRepository(AlertSilenceEntity).save(silence);
    await desk.alerts.save({ ...desk.as(alert, 'unhealthy'), announced: 'marginal' });
    await desk.repeat();
    const after = await firing();
    expect(after).toMatchObject([{ labels: before.labels, annotations: { silenced: 'true' } }]);
    expect(Date.parse(after[0].endsAt)).toBeGreaterThan(Date.parse(before.endsAt));
  });

  test('is told again of an end that lay in its future, but not once the fault has come back', async () => {
    const { url, firing } = await startAlertmanager();
    const desk = await openDesk(url);
    const alert = await desk.raise('unhealthy');
    desk.clock.aheadMs = 500;
    await desk.resolve(alert);
    await sleep(500);
    await desk.repeat();
    expect(await firing()).toEqual([]);

    await desk.raise('unhealthy');
    await desk.repeat();
    expect(await firing()).toHaveLength(1);
  });
});
