import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatUtc, satelliteName } from '#gps';
import { byStation, createRangeWriter } from '#simulator';
import { HIGHEST, simulated, START } from '../../libs/ranging/ranging.testkit.js';
import { startNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks, SHARED } from '../support/requirements.js';
import { accessibilityFaults, cell, drop, expectText, newPage, panel, push, pushFile } from './browser.testkit.js';

const RECORDING = join(SHARED, 'data/captures/2026-04-18-l1-l2c-l5.ubx');
const MARKUP = '<img src=x onerror=alert(1)><b id="planted">&amp;/?#';

// The tests share one server, and each adds to what the earlier ones have loaded.
describe.skipIf(lacks('shared', 'chromium'))('the console on recordings', () => {
  let url: string;
  beforeAll(async () => {
    const server = await startNavhealth(['serve']);
    url = server.url;
    return () => server.stop();
  });

  test('an empty server says how to begin, and why it refuses a file', async () => {
    const page = await newPage(url);
    const answer = await page.goto('/');
    expect(answer?.headers()['content-security-policy']).toContain("default-src 'none'");
    await expectText(page.locator('h1'), 'No data yet');
    await expectText(panel(page, 'Connect a receiver'), 'navhealth serve roof=serial://');

    const letter = join(temporaryFolder(), 'letter.txt');
    writeFileSync(letter, 'Nothing of GPS here.\n');
    await page.locator('input[type=file]').setInputFiles(letter);
    await expectText(panel(page, 'letter.txt').getByRole('alert'), /format/i);
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  test("a dropped recording leads to the reason for PRN 11's L5, and to the bit that says so", async () => {
    const page = await newPage(url);
    await page.goto('/');
    await expectText(page.locator('h1'), 'No data yet');
    await drop(page, RECORDING);
    await expectText(
      panel(page, '2026-04-18-l1-l2c-l5.ubx'),
      /Stored.*UBX.*L5 frames [\d,]+.*It covers 2026-04-18 21:2/,
    );
    await page.getByRole('link', { name: 'Show the constellation' }).click();

    await page.getByLabel('Show at').fill('2026-04-18 22:00');
    await page.keyboard.press('Enter');
    await cell(page, 'G11 L1: Healthy').waitFor();
    await cell(page, 'G05 L5: Not applicable').waitFor();
    await expectText(page.locator('.summary'), 'No fault on the');
    await cell(page, 'G11 L5: Unhealthy, pre-operational').click();

    const why = panel(page, 'Why G11 L5 carrier is unhealthy');
    await expectText(why, /health bits 001.*IS-GPS-705 20\.3\.3\.1\.1\.2.*From 2026-04-18 21:21:48 UTC/);
    await expectText(why, /2026-04-18-l1-l2c-l5\.ubx.*message type 10.*Bit 54 is 1/);
    expect(await why.locator('mark').first().innerText()).toBe('1');
  });

  test('it opens at the latest data, and does not pass that off as the present', async () => {
    const page = await newPage(url);
    await page.goto('/');
    await expectText(page.locator('.past-note'), /Not live\. As it was at 2026-04-18 22:43:36 UTC/);
    await cell(page, 'G05 L1: Healthy').waitFor();
    await page.getByRole('button', { name: 'Now' }).click();
    await cell(page, 'G05 L1: Unknown').waitFor();
    expect(await page.locator('.cell.look-healthy').count()).toBe(0);
  });

  test('the timeline works by keyboard, and its URL brings the same view back', async () => {
    const page = await newPage(url);
    await page.goto('/#/timeline?from=2026-04-18T21:00:00Z&to=2026-04-18T21:30:00Z');
    await expectText(page.locator('.chart-controls'), /21:00:00 to 21:30:00 UTC(?! · loading)/);
    await page.getByRole('link', { name: /^The grid/ }).focus();
    await page.keyboard.press('Tab');
    const readout = page.locator('.chart-readout');
    await expectText(readout, 'G01 L1 carrier');
    for (let lane = 0; lane < 10 * 3 + 2; lane++) await page.keyboard.press('ArrowDown');
    await expectText(readout, 'G11 L5 carrier: Unknown');
    while (!(await readout.innerText()).includes('Unhealthy')) await page.keyboard.press('ArrowRight');
    await expectText(readout, /pre-operational.* 2026-04-18 21:21:4[78] to .* UTC, unconfirmed/);

    for (let step = 0; step < 7; step++) await page.keyboard.press('+');
    await expectText(page.locator('.chart-controls'), /21:21:\d\d to 21:2[12]:\d\d UTC$/);
    await page.keyboard.press('Shift+ArrowRight');
    await page.keyboard.press('Enter');
    const shown = (await page.getByRole('application').getAttribute('aria-label')) ?? '';
    const [from, to] = shown.match(/\S+Z/g) ?? [];
    await page.waitForURL(({ hash }) => hash.includes(`from=${from}&to=${to}&at=2026-04-18T21:21:5`));

    await page.reload();
    await cell(page, 'G11 L5: Unhealthy').waitFor();
    expect(await page.getByRole('application').getAttribute('aria-label')).toBe(shown);
  });

  test('the timeline pans by dragging, and zooms about the pointer', async () => {
    const page = await newPage(url);
    await page.goto('/#/timeline?from=2026-04-18T21:00:00Z&to=2026-04-18T23:00:00Z');
    const { x, y, width } = (await page.getByRole('application').boundingBox()) ?? { x: 0, y: 0, width: 0 };
    await page.mouse.move(x + width * 0.75, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.25, y + 50, { steps: 3 });
    await page.mouse.up();
    await page.waitForURL(/from=2026-04-18T(22:00:0|21:59:5)\dZ&to=[^&]*$/);
    await page.keyboard.down('Control');
    for (let notch = 0; notch < 5; notch++) await page.mouse.wheel(0, -100);
    await page.waitForURL(/from=2026-04-18T22:28:\d\dZ&to=2026-04-18T22:34/);
  });

  test('station names and NANU text stay text', async () => {
    const nanu = readFileSync(join(SHARED, 'data/notices/2026091.nnu'), 'utf8');
    await push(url, nanu.replace('CONDITION:', `CONDITION: ${MARKUP}`), 'notices');
    await push(url, readFileSync(RECORDING), MARKUP);
    const page = await newPage(url);

    await page.goto('/#/satellites/15?at=2026-10-21T16:00:00Z');
    await page.getByText('NANU 2026091 FCSTMX').click();
    await expectText(panel(page, 'Notices'), MARKUP);
    expect(await page.locator('#planted, main img').count()).toBe(0);

    await page.goto('/#/satellites/5');
    await page.getByRole('link', { name: MARKUP }).click();
    await expectText(page.locator('h1'), MARKUP);
    await expectText(panel(page, 'Sky'), 'G05');
    await page.getByRole('link', { name: 'All stations' }).click();
    await expectText(panel(page, 'Recordings'), MARKUP);
    expect(await page.locator('#planted, main img').count()).toBe(0);
  });

  test('a click on a short outage in a year of timeline shows the grid as it was', async () => {
    for (const name of ['brdc1350.20n', 'brdc1360.20n']) await pushFile(url, join(SHARED, 'data/archive', name));
    const page = await newPage(url);
    // The outage of 14 May lies in the middle.
    await page.goto('/#/timeline?from=2019-11-14T20:00:00Z&to=2020-11-12T20:00:00Z');
    await expectText(panel(page, 'Faults in this period'), 'G18 L1');
    const plot = page.getByRole('application');
    const { width, height } = (await plot.boundingBox()) ?? { width: 0, height: 0 };
    await plot.click({ position: { x: width / 2 + 1, y: (height / 32) * 17.2 } });
    await page.getByRole('link', { name: /^The grid at 2020-05-14/ }).click();
    await expectText(page.locator('.summary'), 'G18 and G23 had a fault');
    await cell(page, 'G18 L1: Unhealthy').click();
    await expectText(panel(page, 'Why G18'), /2020-05-14 17:04:48 UTC.*2020-05-14 23:07:35 UTC.*Archive record/);
  });

  test('a bare date covers the whole day, and one with no data leads to those that have some', async () => {
    const page = await newPage(url);
    await page.goto('/');
    await page.getByLabel('Show at').fill('2020-135');
    await page.keyboard.press('Enter');
    await expectText(panel(page, 'The whole of 2020-05-14'), /G18 L1 Unhealthy 2020-05-14 17:04:00 to 23:08:00 UTC/);
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByRole('link', { name: 'On the timeline' }).click();
    await expectText(page.locator('.chart-controls'), '2020-05-14 00:00:00 to 2020-05-15 00:00:00 UTC');

    await page.goto('/#/report?from=2020-05-14&to=2020-05-14');
    await expectText(panel(page, 'Constellation'), 'L1 96.087% 100.000% 2');
    await expectText(panel(page, 'Outages'), /G18 L1 .* No notices loaded G23 L1 2020-05-14 00:00:00 continues/);
    await page.goto('/#/?at=2021-01-01');
    await panel(page, 'The whole of')
      .getByRole('link', { name: /^2020-05-13/ })
      .click();
    await expectText(panel(page, 'Faults in this period'), 'G18 L1');
  });

  test('the list of faults leads to one that is far shorter than a step', async () => {
    const page = await newPage(url);
    await page.goto('/#/timeline?from=2005-01-01&to=2025-01-01');
    await panel(page, 'Faults in this period').getByRole('link', { name: 'G18' }).click();
    await expectText(panel(page, 'Why G18 L1 carrier is unhealthy'), 'From 2020-05-14 17:04:48 UTC');
  });

  test('the report lists that outage, and downloads it as CSV', async () => {
    const page = await newPage(url);
    await page.goto('/#/report?from=2020-05-14&to=2020-05-16');
    await expectText(panel(page, 'Outages'), 'G18 L1 2020-05-14 17:04:48 23:07:35 6 h 2 min');
    const download = page.waitForEvent('download');
    await panel(page, 'Outages').getByRole('button', { name: 'Download CSV' }).click();
    expect(readFileSync(await (await download).path(), 'utf8')).toContain('2020-05-14T17:04:48Z,2020-05-14T23:07:35Z');
  });

  test('the report has the scorecard and the range error, and fits a phone', async () => {
    for (const name of ['archive/brdc0010.22n', 'ranging/igs21906.sp3.gz', 'ranging/igs14_sats_only.atx.gz']) {
      await pushFile(url, join(SHARED, 'data', name));
    }
    const page = await newPage(url, { viewport: { width: 360, height: 740 } });
    await page.goto('/#/report?from=2022-01-01&to=2022-01-01');
    const scorecard = panel(page, 'Beside the SPS');
    await expectText(
      scorecard,
      /over all satellites.*? Met ≤ 2 m 0\.\d\d m.*Psat.*? Not shown ≤ 1e-5 0 689 satellite-hours/,
    );
    await expectText(panel(page, 'Range error'), /0\.42 m RMS.*G01 0\.\d\d m.*? SVN 63, IIF/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await accessibilityFaults(page)).toEqual([]);
    const download = page.waitForEvent('download');
    await scorecard.getByRole('button', { name: 'Download CSV' }).click();
    expect(readFileSync(await (await download).path(), 'utf8')).toContain('continuity,3.6-1,');
  });

  test('the map shows the PDOP of a day of records, and that no station was listening', async () => {
    const page = await newPage(url);
    await page.goto('/#/stations?at=2022-01-01T12:00:00Z');
    const map = panel(page, 'Map');
    await expectText(map, /PDOP over 6 0(\.\d)?% Blind.* 100%/);
    await map.getByLabel('Blind').uncheck();
    expect(await map.locator('.map .map-blind').count()).toBe(0);
  });

  test("a satellite's page lists an outage that only its notice tells of", async () => {
    const page = await newPage(url);
    await page.goto('/#/satellites/15?at=2026-10-21');
    await expectText(panel(page, 'Outages declared by notices'), /2026-10-21 .*NANU 2026091/);
  });

  test('ranging is a lane of the timeline, where a click finds a short alarm', async () => {
    const faults = [{ kind: 'clock_step', prn: HIGHEST[0], from: START + 60, to: START + 90 }];
    for (const [station, own] of byStation(simulated({ faults }, 120)))
      await push(url, createRangeWriter('ubx')(own), station);
    const page = await newPage(url);
    await page.goto(`/#/timeline?from=${formatUtc(START - 1e6)}&to=${formatUtc(START + 1e6)}`);
    await expectText(page.getByRole('list', { name: 'Legend' }), 'Range faulted');
    const plot = page.getByRole('application');
    const { width, height } = (await plot.boundingBox()) ?? { width: 0, height: 0 };
    await plot.click({ position: { x: width / 2 + 1, y: (height / 32) * (HIGHEST[0] - 0.2) } });
    await expectText(page.locator('.tip'), 'ranging: Faulted for part of the time');
    await cell(page, `${satelliteName(HIGHEST[0])}: Range faulted`).waitFor();
    await page
      .locator('.chart-before')
      .getByRole('link', { name: satelliteName(HIGHEST[0]) })
      .click();
    await expectText(page.locator('.chart-satellite > .chart-after'), /Ranging: Faulted/);
    expect(await accessibilityFaults(page)).toEqual([]);

    await page.getByRole('link', { name: 'All satellites' }).click();
    await expectText(page.locator('.summary'), `${satelliteName(HIGHEST[0])} had a fault`);
    await expectText(page.locator('.card', { hasText: satelliteName(HIGHEST[1]) }), 'Range nominal');
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.goto(`/#/?at=${formatUtc(START).slice(0, 10)}`);
    await expectText(panel(page, 'The whole of'), `${satelliteName(HIGHEST[0])} Rng Range faulted`);
  });

  test('a URL that names nothing gets a message', async () => {
    const page = await newPage(url);
    await page.goto('/#/nowhere');
    await expectText(page.locator('h1'), 'No such page');
    await page.goto('/#/satellites/99');
    await expectText(page.locator('main').getByRole('alert'), /prn/i);
    await page.goto('/#/timeline?from=soon&to=1066-10-14&at=%&span=3');
    await page.getByRole('application').waitFor();
  });
});
