import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase } from '../support/postgres.js';
import { runNavhealth, startNavhealth } from '../support/processes.js';
import { lacks, SHARED } from '../support/requirements.js';
import { accessibilityFaults, expectText, newPage, panel } from './browser.testkit.js';

const SIMULATOR = 'simulator-all-cnav-types.ubx';
const REAL = '2026-04-18-l1-l2c-l5.ubx';

describe.skipIf(lacks('shared', 'chromium'))('taking back a wrong import', () => {
  let url: string;
  beforeAll(async () => {
    const server = await startNavhealth(['serve'], { env: { DATABASE_URL: (await createDatabase()).url } });
    url = server.url;
    return () => server.stop();
  });

  const load = async (name: string) =>
    expect(await runNavhealth(['import', '--url', url, join(SHARED, 'data/captures', name)])).toMatchObject({
      code: 0,
    });
  const history = () =>
    Promise.all(
      [1, 7, 11, 30].map(async (prn) => (await (await fetch(`${url}/v1/satellites/${prn}/history`)).json()).items),
    );

  test(
    "a signal simulator's file is found from its false verdict and retracted, which gives the right history",
    { timeout: 300_000 },
    async () => {
      await load(REAL);
      const right = await history();
      await load(SIMULATOR);
      const spoilt = await history();
      expect(spoilt).not.toEqual(right);

      const page = await newPage(url, { viewport: { width: 360, height: 740 } });
      const report = '/#/report?from=2023-01-01&to=2026-05-01';
      await page.goto(report);
      await panel(page, 'Outages').getByRole('link', { name: 'G07 L5' }).click();
      await panel(page, 'Why G07 L5 carrier is unhealthy').getByRole('link', { name: SIMULATOR }).click();
      const imports = panel(page, 'Imports');
      await expectText(imports, /simulator-all-cnav-types\.ubx.* 2023-01-08 09:4\d:\d\d to 10:0\d:\d\d UTC/);
      await imports.getByRole('button', { name: 'Retract…' }).click();
      expect(await accessibilityFaults(page)).toEqual([]);
      await imports.getByLabel('Why').fill('A <b>signal</b> simulator');
      await imports.getByRole('button', { name: 'Retract this import' }).click();
      await expectText(panel(page, 'Retractions'), 'A <b>signal</b> simulator By anonymous');
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

      await page.goto(report);
      await expectText(panel(page, 'Outages'), 'None in the time observed');
      await expect.poll(history, { timeout: 60_000 }).toEqual(right);

      await page.goto('/#/imports');
      await expectText(imports, /simulator-all-cnav-types\.ubx Retracted Undo.*2026-04-18-l1-l2c-l5\.ubx Retract…/);
      await imports.getByRole('button', { name: 'Undo' }).click();
      await expectText(panel(page, 'Retractions'), 'Undone');
      await expect.poll(history, { timeout: 60_000 }).toEqual(spoilt);
    },
  );
});
