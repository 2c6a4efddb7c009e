import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { eventually, type RunningService, startNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { accessibilityFaults, cell, expectText, newPage, panel, push } from './browser.testkit.js';
import { gpsNow, Network } from './network.testkit.js';

/** Each with something that shows only once it has loaded. */
const VIEWS = [
  ['', '.card.is-marginal'],
  ['timeline', 'table[aria-label=Faults]'],
  ['satellites/11', 'mark'],
  ['stations', '.map:has(.map-land[d]) .map-blind'],
  ['stations?id=sim-01', '.sky .marker'],
  ['alerts', '.alert'],
  ['notices', 'details'],
  ['report', 'table[aria-label=Promises]'],
  ['imports', '.items'],
  ['import', '.drop-zone'],
];

/** Forecasts an outage of G18 next year. */
function outageFile(): string {
  const year = new Date().getUTCFullYear() + 1;
  const at = (edge: string, hour: number) =>
    `${edge}_YEAR="${year}" ${edge}_DOY="2" ${edge}_HR="${hour}" ${edge}_MIN="0" ${edge}_SEC="0"`;
  return `<PREDICTED SVID="18" SVN="75" TYPE="FCSTDV" REFERENCE="${year}001" ${at('START', 3)} ${at('END', 15)} />`;
}

// The tests share one server, and follow one shift in order.
describe.skipIf(lacks('chromium'))('the console on a live network', () => {
  let server: RunningService;
  let network: Network;
  const watched = temporaryFolder();
  let pagerAnswer = 500;
  beforeAll(async () => {
    const pager = createServer((_request, response) => response.writeHead(pagerAnswer).end()).listen(0, '127.0.0.1');
    await once(pager, 'listening');
    const webhook = ['--slack-webhook', `http://127.0.0.1:${pager.address().port}`];
    server = await startNavhealth(['serve', '--alert-hold-down', '0', ...webhook, `watch://${watched}`]);
    network = new Network(server.url, { start: gpsNow() - 240, stations: 3, prns: [5, 11, 18], elevationMask: -90 });
    await push(server.url, outageFile(), 'notices');
    return async () => {
      await network.stop();
      await server.stop();
      pager.close();
    };
  });

  test('it says so while the data is stale', async () => {
    const page = await newPage(server.url);
    await network.sendUpTo(gpsNow() - 40);
    await page.goto('/');
    await expectText(page.locator('.banner'), /Data is stale\. The newest observation is .* old/);
    await expectText(page.locator('.summary'), 'The present state is not certain');
    await network.start();
    await page.locator('.banner').waitFor({ state: 'detached' });
    await expectText(page.locator('.summary'), 'No fault on the 3 satellites observed');
  });

  test('an injected fault appears with no reload, by the feed alone', async () => {
    const page = await newPage(server.url);
    await page.addInitScript(() => void (window.setInterval = (() => 0) as never));
    let loads = 0;
    page.on('load', () => loads++);
    await page.goto('/');
    await cell(page, 'G11 L1: Healthy').waitFor();
    await expectText(page.getByRole('group', { name: 'Stations online' }), '3 of 3');
    const stream = page.waitForResponse(/transitions\/stream/);
    await page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')));
    expect((await stream).status()).toBe(200);

    network.simulation.inject({ kind: 'alert_flag', prn: 11, from: gpsNow(), to: gpsNow() + 3600 });
    await page.locator('.card.is-marginal', { hasText: 'G11' }).waitFor();
    await expectText(page.locator('.summary'), 'G11 needs attention');
    await expectText(panel(page, 'Faults now'), /G11 .*Marginal Alert flag/);
    expect(loads).toBe(1);
  });

  test('a failing webhook and a bad file in a watched folder show on Now', async () => {
    writeFileSync(join(watched, 'letter.txt'), 'Nothing of GPS here.\n');
    const page = await newPage(server.url);
    await page.goto('/');
    const trouble = panel(page, 'Sources and webhooks in trouble');
    await expectText(
      trouble,
      /slack at \S+ Failing Since .* it answered 500.*1 bad file \S*letter\.txt: unknown format/,
    );
    await expectText(page.locator('.summary'), '2 sources or webhooks in trouble');
  });

  test.each(['light', 'dark'] as const)(
    'every view passes axe in the %s theme',
    { timeout: 300_000 },
    async (colorScheme) => {
      const page = await newPage(server.url, { colorScheme });
      for (const [view, loaded] of VIEWS) {
        await page.goto(`/#/${view}`);
        await page.locator(loaded).first().waitFor();
        expect.soft(await accessibilityFaults(page), view).toEqual([]);
      }
      expect(await page.locator('html').getAttribute('data-theme')).toBe(colorScheme);
    },
  );

  test('no view is wider than a phone', async () => {
    const page = await newPage(server.url, { viewport: { width: 360, height: 740 } });
    for (const [view, loaded] of VIEWS) {
      await page.goto(`/#/${view}`);
      await page.locator(loaded).first().waitFor();
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
    }
  });

  test('an alert is acknowledged and its satellite silenced, by keyboard', async () => {
    const page = await newPage(server.url);
    await page.goto('/');
    await page.getByRole('link', { name: /^Alerts/ }).press('Enter');
    const alert = page.locator('.alert', { hasText: /G11 .*L2/ });
    await alert.getByLabel('Note').pressSequentially('<i>Seen</i>\n');
    await expectText(alert, /Acknowledged by anonymous at .* UTC: <i>Seen<\/i>/);

    await alert.getByRole('button', { name: 'Silence G11…' }).press('Enter');
    await alert.getByLabel('Why').pressSequentially('Known upload\n');
    await expectText(panel(page, 'Silences'), /G11.*Known upload/);
    await expectText(alert, 'Silenced');
    await page.getByRole('button', { name: 'End the silence' }).press('Enter');
    await expectText(panel(page, 'Silences'), 'No satellite is silenced');
  });

  test('a test shows that the webhook works again', async () => {
    const page = await newPage(server.url);
    await page.goto('/#/alerts');
    await expectText(panel(page, /^Webhooks/), 'Failing');
    pagerAnswer = 204;
    await page.getByRole('button', { name: 'Send a test' }).click();
    await expectText(panel(page, /^Webhooks/), /Working Last delivered/);
  });

  test('a station is added, and another is quarantined, released and renamed', async () => {
    const page = await newPage(server.url);
    await page.goto('/#/stations');
    await page.getByRole('form', { name: 'Add a station' }).getByLabel('Name').pressSequentially('mast/2\n');
    await panel(page, 'Added, not yet heard').getByRole('link', { name: 'mast/2' }).click();
    await expectText(page.locator('.view-head'), 'mast/2 Not heard yet');

    await page.goto('/#/stations?id=sim-03');
    const management = panel(page, 'Management');
    for (const action of ['Quarantine', 'Release', 'Rename']) {
      await management.getByRole('button', { name: `${action}…` }).click();
      if (action === 'Rename') await management.getByLabel('New name').fill('north');
      await management.getByRole('button', { name: action, exact: true }).click();
    }
    await expectText(page.locator('.view-head'), 'north Online');
    await expectText(panel(page, 'Decisions'), /Renamed from sim-03 to north.*Released.*Quarantined from/);
  });

  test('an upcoming outage shows on Now, and a silence is scheduled for it', async () => {
    const page = await newPage(server.url);
    await page.goto('/');
    const upcoming = panel(page, 'Upcoming outages');
    await expectText(upcoming, /G18.*-01-02 03:00:00 to 15:00:00 UTC/);
    await upcoming.getByRole('button', { name: 'Silence for this outage' }).click();
    await expectText(upcoming, 'Silence scheduled');
    await page.goto('/#/alerts');
    await expectText(panel(page, 'Silences'), /G18.*NANU \d+001.*scheduled for \d+-01-02 03:00:00 to 15:00:00/);
    await page.getByRole('button', { name: 'Cancel the silence' }).click();
    await expectText(panel(page, 'Silences'), 'No satellite is silenced');
  });

  test.each([
    ['behind', '2001-01-01'],
    ['ahead', '2090-01-01'],
  ])('without a connection nothing stays healthy, though the clock is years %s', async (_, time) => {
    const page = await newPage(server.url);
    await page.clock.install({ time });
    await page.goto('/');
    await cell(page, 'G05 L1: Healthy').waitFor();

    await page.context().setOffline(true);
    await expectText(page.locator('.banner'), 'Connection lost');
    await page.clock.fastForward(31_000);
    await expectText(page.locator('.banner'), 'every present status shows as unknown');
    expect(await page.locator('.look-healthy:not(.swatch)').count()).toBe(0);
    expect(await page.title()).toContain('Connection lost');

    await page.context().setOffline(false);
    await cell(page, 'G05 L1: Healthy').waitFor();
    await eventually(async () => (await page.locator('.link-state').innerText()) === 'Live');
  });
});
