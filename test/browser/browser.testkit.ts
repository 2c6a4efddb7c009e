import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { afterEachFile } from '../support/after-file.js';
import { findProgram } from '../support/requirements.js';

const PATIENCE_MS = 60_000;

let browser: Promise<Browser> | undefined;

afterEachFile(async () => {
  await (await browser)?.close();
  browser = undefined;
});

/**
 * A page in a fresh profile. The test fails if it throws, breaks the content security policy, or asks another origin for
 * anything. Its time zone is far from UTC, so that a local time would show.
 */
export async function newPage(origin: string, options: BrowserContextOptions = {}): Promise<Page> {
  browser ??= chromium.launch({
    executablePath: findProgram('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
  const context = await (
    await browser
  ).newContext({
    baseURL: origin,
    viewport: { width: 1440, height: 900 },
    timezoneId: 'Asia/Kathmandu',
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const offences: string[] = [];
  page.on('pageerror', (error) => offences.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && offences.push(message.text()));
  page.on('request', (request) => new URL(request.url()).origin !== origin && offences.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(offences).toEqual([]);
  });
  return page;
}

export async function expectText(locator: Locator, text: string | RegExp): Promise<void> {
  const read = async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ');
  await expect.poll(read, { timeout: PATIENCE_MS, interval: 200 }).toMatch(text);
}

export function panel(page: Page, name: string | RegExp): Locator {
  return page.getByRole('region', { name });
}

/** Such as `G11 L5: Healthy`. */
export function cell(page: Page, start: string): Locator {
  return page.locator(`.cell[title^="${start}"]`);
}

/** Drags a file over the page and lets go. */
export async function drop(page: Page, path: string): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, x: 300, y: 300, data });
  }
}

export async function push(origin: string, body: Uint8Array | string, station?: string): Promise<void> {
  const query = station === undefined ? '' : `?${new URLSearchParams({ station })}`;
  const answer = await fetch(`${origin}/v1/ingest${query}`, { method: 'POST', body });
  const text = await answer.text();
  if (!answer.ok) throw new Error(text);
}

export function pushFile(origin: string, path: string): Promise<void> {
  return push(origin, readFileSync(path), basename(path));
}

/** What axe finds wrong, by every rule that it runs by default and by WCAG 2.2's rule on the size of targets. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.waitForFunction(() => !/loading…|Connecting…/i.test(document.body.innerText));
  // Evaluated rather than added as a script, which the policy forbids.
  if (await page.evaluate(() => !('axe' in window))) await page.evaluate(axe.source);
  const violations = await page.evaluate(async () => {
    const options = { resultTypes: ['violations' as const], rules: { 'target-size': { enabled: true } } };
    return (await (window as unknown as { axe: typeof axe }).axe.run(options)).violations;
  });
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}
