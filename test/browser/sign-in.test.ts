import { describe, expect, onTestFinished, test } from 'vitest';
import { runNavhealth, startNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { accessibilityFaults, expectText, newPage } from './browser.testkit.js';

describe.skipIf(lacks('chromium'))('a server with tokens', () => {
  test('asks for one, follows the feed with it, and asks again once it is revoked', { timeout: 240_000 }, async () => {
    const folder = ['--data-dir', temporaryFolder()];
    const server = await startNavhealth(['serve', ...folder]);
    onTestFinished(async () => void (await server.stop()));
    const token = (await runNavhealth(['token', 'create', 'wall', ...folder])).stdout.trim();
    await expect.poll(async () => (await fetch(`${server.url}/v1/token`)).status, { timeout: 30_000 }).toBe(401);

    const page = await newPage(server.url);
    await page.goto('/#/alerts');
    for (const wrong of ['not-a-token', 'łańcuch']) {
      await page.getByLabel('Token').fill(wrong);
      await page.keyboard.press('Enter');
      await expectText(page.getByRole('alert'), 'The server does not know this token');
    }
    expect(await accessibilityFaults(page)).toEqual([]);

    const stream = page.waitForResponse(/transitions\/stream/);
    await page.getByLabel('Token').fill(` ${token} `);
    await page.keyboard.press('Enter');
    await expectText(
      page.locator('main'),
      /^Alerts To acknowledge or silence, sign in with a token of the scope operate/,
    );
    expect((await stream).status()).toBe(200);
    expect((await stream).url()).not.toContain(token);
    expect(await page.evaluate(() => localStorage.length)).toBe(0);

    await page.reload();
    await page.getByRole('button', { name: 'Sign out' }).click();
    await expectText(page.locator('main'), 'This server needs a token');
    await page.getByLabel('Token').fill(token);
    await page.keyboard.press('Enter');
    await expectText(page.locator('h1'), 'Alerts');

    await runNavhealth(['token', 'revoke', 'wall', ...folder]);
    await expectText(page.locator('main'), 'The server no longer accepts your token');
  });
});
