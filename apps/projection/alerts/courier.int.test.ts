import { spawn } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { AlertEvent } from '#contract';
import { AlertEntity, queueWebhookCalls, viewAlert } from '#store';
import { openStore } from '../../../libs/store/store.testkit.js';
import { eventually, freePort, temporaryFolder } from '../../../test/support/processes.js';
import { findProgram, lacks } from '../../../test/support/requirements.js';
import { startReceiver } from './alerts.testkit.js';
import { Courier } from './courier.js';
import { alertSettings, type WebhookTarget } from './options.js';
import { Webhook } from './webhook.js';

const SECRET = 'sixteen characters or more';
const STATION = 'roof <!channel> & co';

async function queueFor(target: WebhookTarget) {
  const store = await openStore(Date.now());
  const webhook = new Webhook(target, SECRET);
  const now = () => new Date(store.clock.ms);
  const alert = await store.database.getRepository(AlertEntity).save({
    ...{
      key: 'station',
      raisedAt: now(),
      announced: 'silent' as const,
      resolvedAt: null,
      resolution: null,
      acknowledgement: null,
    },
    trouble: {
      ...{ kind: 'station', status: 'silent', prn: null, carrier: null, station: STATION, outage: null },
      ...{ signals: [], reasons: [], stations: [], confirmed: false, since: now().toISOString() },
    },
  });
  // A new courier each time, as after a restart.
  const courier = () =>
    new Courier(
      store.database,
      webhook,
      () => undefined,
      () => store.clock.ms,
    );
  const queue = (type: AlertEvent['type']) => {
    const stored =
      type === 'alert.resolved' ? { ...alert, resolvedAt: now(), resolution: 'recovered' as const } : alert;
    const event = { id: type, type, timestamp: now().toISOString(), data: viewAlert(stored, []) };
    return queueWebhookCalls(store.database, [webhook.id], alert.key, event, now());
  };
  return { clock: store.clock, courier, queue };
}

test('calls are signed, retried with back-off, and never overtake each other', async () => {
  const receiver = await startReceiver([500, 307]);
  const { clock, courier, queue } = await queueFor({
    format: 'json',
    url: receiver.url.replace('//', '//ops:p%40ss@'),
  });
  await queue('alert.raised');
  await queue('alert.resolved');
  const made = [];
  for (const wait of [0, 999, 1, 1999, 1, 60_000]) {
    clock.ms += wait;
    await courier().deliver();
    made.push(receiver.calls.length);
  }
  expect(made).toEqual([1, 1, 2, 2, 4, 4]);
  expect(receiver.events().map(({ type }) => type)).toEqual(['alert.raised', 'alert.resolved']);
  for (const { path, headers, body } of receiver.calls) {
    const signed = createHmac('sha256', SECRET).update(
      `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`,
    );
    expect([path, headers['webhook-signature']]).toEqual(['/', `v1,${signed.digest('base64')}`]);
    expect(headers.authorization).toBe(`Basic ${btoa('ops:p@ss')}`);
  }
});

test('two instances do not both make one call', async () => {
  const receiver = await startReceiver();
  const { courier, queue } = await queueFor({ format: 'json', url: receiver.url });
  await queue('alert.raised');
  await Promise.all([courier().deliver(), courier().deliver()]);
  expect(receiver.calls).toHaveLength(1);
});

test("a station's name stays text in Slack", async () => {
  const receiver = await startReceiver();
  const { courier, queue } = await queueFor({ format: 'slack', url: receiver.url });
  await queue('alert.raised');
  await courier().deliver();
  expect(receiver.events()[0].text).toMatch(/^ALERT: Station roof &lt;!channel&gt; &amp; co is silent\nSince 20/);
});

test.skipIf(lacks('alertmanager'))('a real Alertmanager takes an alert, its repetition and its end', async () => {
  const [folder, port] = [await temporaryFolder(), await freePort()];
  writeFileSync(join(folder, 'config.yml'), 'route: {receiver: none}\nreceivers: [{name: none}]\n');
  const flags = [
    `--config.file=${join(folder, 'config.yml')}`,
    `--storage.path=${folder}`,
    '--cluster.listen-address=',
  ];
  const server = spawn(findProgram('alertmanager') as string, [...flags, `--web.listen-address=127.0.0.1:${port}`], {
    stdio: 'ignore',
  });
  onTestFinished(() => void server.kill());
  const url = `http://127.0.0.1:${port}`;
  const firing = async () =>
    (await (await fetch(`${url}/api/v2/alerts`)).json()) as { labels: object; endsAt: string }[];
  await eventually(async () => expect(await firing()).toEqual([]));

  const { clock, courier, queue } = await queueFor({ format: 'alertmanager', url });
  await queue('alert.raised');
  await courier().deliver();
  const [raised] = await firing();
  expect(raised.labels).toEqual({ alertname: 'NavhealthStationSilent', station: STATION, service: 'navhealth' });
  clock.ms = Date.now();
  await courier().repeatOpenAlerts();
  expect(Date.parse((await firing())[0].endsAt)).toBeGreaterThan(Date.parse(raised.endsAt));
  await queue('alert.resolved');
  await courier().deliver();
  expect(await firing()).toEqual([]);
});

test('settings are checked without repeating a secret', () => {
  expect(() => alertSettings({ webhook: 'https://ops.example/hook' })).toThrow('--webhook-secret');
  expect(() => alertSettings({ slackWebhook: 'ops.example/T0/secret' })).toThrow(
    /^--slack-webhook must be a URL that starts with http:\/\/ or https:\/\/$/,
  );
  expect(() => alertSettings({ webhookSecret: 'whsec_not base64 at all' })).toThrow('base64');
});
