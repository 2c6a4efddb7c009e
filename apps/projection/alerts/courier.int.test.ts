import { createHmac } from 'node:crypto';
import { Webhook as Verifier } from 'standardwebhooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { AlertEvent } from '#contract';
import { AlertEntity, queueWebhookCalls, viewAlert } from '#store';
import { openStore } from '../../../libs/store/store.testkit.js';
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

test('a call that was queued while the clock was fast does not wait for that time to come', async () => {
  const receiver = await startReceiver();
  const { clock, courier, queue } = await queueFor({ format: 'json', url: receiver.url });
  clock.ms += 3_600_000;
  await queue('alert.raised');
  clock.ms -= 3_600_000;
  await courier().deliver();
  expect(receiver.calls).toHaveLength(1);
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

test.each([
  [{ 'retry-after': '120' }, 120_000],
  [{ 'retry-after': 'Fri, 03 Apr 2026 02:01:30 GMT', date: 'Fri, 03 Apr 2026 02:00:00 GMT' }, 90_000],
  [{ 'retry-after': 'Friday, 03-Apr-26 02:01:30 GMT', date: 'Fri, 03 Apr 2026 02:00:00 GMT' }, 90_000],
  [{ 'retry-after': 'Fri Apr  3 02:01:30 2026', date: 'Fri, 03 Apr 2026 02:00:00 GMT' }, 90_000],
  [{ 'retry-after': 'Fri, 03 Apr 2026 02:01:30 GMT' }, 1000],
  [{ 'retry-after': 'soon' }, 1000],
])('after %j the call is made again in %d ms', async (headers, waitMs) => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  onTestFinished(() => void vi.unstubAllEnvs());
  const receiver = await startReceiver([429], headers);
  const { clock, courier, queue } = await queueFor({ format: 'json', url: receiver.url });
  await queue('alert.raised');
  const made = [];
  for (const wait of [0, waitMs - 1, 1]) {
    clock.ms += wait;
    await courier().deliver();
    made.push(receiver.calls.length);
  }
  expect(made).toEqual([1, 1, 2]);
});

test.each([
  [`whsec_${btoa('twenty-four random bytes')}`, `whsec_${btoa('twenty-four random bytes')}`],
  [SECRET, `whsec_${btoa(SECRET)}`],
])('a call signed with %s is verified by the Standard Webhooks library, given %s', async (ours, theirs) => {
  const receiver = await startReceiver();
  const webhook = new Webhook({ format: 'json', url: receiver.url }, ours);
  await webhook.post('1', '{"id":"1"}', new Date(), new AbortController().signal);
  const [{ body, headers }] = receiver.calls;
  expect(new Verifier(theirs).verify(body, headers)).toEqual({ id: '1' });
});

test('settings are checked without repeating a secret', () => {
  expect(() => alertSettings({ webhook: 'https://ops.example/hook' })).toThrow('--webhook-secret');
  expect(() => alertSettings({ slackWebhook: 'ops.example/T0/secret' })).toThrow(
    /^--slack-webhook must be a URL that starts with http:\/\/ or https:\/\/$/,
  );
  expect(() => alertSettings({ webhookSecret: 'whsec_not base64 at all' })).toThrow('base64');
});
