import { expect, test } from 'vitest';
import { startReceiver } from '../apps/projection/alerts/alerts.testkit.js';
import { createDatabase } from './support/postgres.js';
import { eventually, runNavhealth, startNavhealth } from './support/processes.js';

test('a webhook is tested from the terminal, shows as failing with its cause, and recovers', async () => {
  const [pager, slack, alertmanager] = await Promise.all([startReceiver([500]), startReceiver(), startReceiver()]);
  const targets = [
    '--webhook',
    `${pager.url}/secret`,
    '--slack-webhook',
    slack.url,
    '--alertmanager',
    alertmanager.url,
  ];
  const env = { DATABASE_URL: (await createDatabase()).url, NAVHEALTH_WEBHOOK_SECRET: 'sixteen characters' };
  const server = await startNavhealth(['serve', ...targets], { env });
  const run = (...args: string[]) => runNavhealth([...args, '--url', server.url]);
  const states = async () => (await (await fetch(`${server.url}/v1/webhooks`)).json()).items.map(({ state }) => state);
  await eventually(async () => expect(await states()).toEqual(['untried', 'untried', 'untried']));

  const { code, stdout } = await run('webhooks', '--test');
  expect({ code, stdout }).toEqual({
    code: 1,
    stdout: expect.stringMatching(/^json at \S+ +failing .*it answered 500$/m),
  });
  expect(stdout).not.toContain('secret');
  expect(await states()).toEqual(['failing', 'working', 'working']);
  expect(slack.events()).toEqual([{ text: expect.stringMatching(/^TEST/) }]);
  expect(alertmanager.events()).toMatchObject([[{ labels: { alertname: 'NavhealthTest' } }]]);

  expect((await run('webhooks', '--test')).code).toBe(0);
  expect(pager.events()).toMatchObject([{ type: 'webhook.test', data: { state: 'resolved', prn: null } }]);
  expect(pager.calls[1].headers['webhook-signature']).toMatch(/^v1,/);
  expect((await fetch(`${server.url}/v1/webhooks/9/test`, { method: 'POST' })).status).toBe(404);
  await server.stop();
});
