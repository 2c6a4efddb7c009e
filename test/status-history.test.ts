import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { framesOf, recording, START, WRITERS } from '../libs/formats/streams.testkit.js';
import { createDatabase } from './support/postgres.js';
import { freePort, runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';

const file = join(temporaryFolder(), 'day.sbf');
const fault = { kind: 'health_word', prn: 4, from: START + 90, to: START + 150 } as const;
let url: string;

beforeAll(async () => {
  const body = WRITERS.SBF(framesOf(recording(240, { faults: [fault] })));
  writeFileSync(file, body);
  ({ url } = await startNavhealth(['serve'], { env: { DATABASE_URL: (await createDatabase()).url } }));
  expect((await fetch(`${url}/v1/ingest?station=day.sbf`, { method: 'POST', body })).ok).toBe(true);
});

async function ask(...args: string[]) {
  const { code, stdout, stderr } = await runNavhealth(args, { env: { NAVHEALTH_URL: url } });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

test('status shows the constellation at a time, and says when now has no evidence', async () => {
  const then = await ask('status', '--at', '2025-08-21T07:01:30Z');
  expect(then).toContain('Healthy satellites: L1 2, L2 3, L5 0');
  expect(then).toMatch(
    /^G04 .*unhealthy +healthy +unhealthy .*L1: health_word; L5: carrier_health_bit \(pre-operational\)$/m,
  );
  expect(await ask('status')).toMatch(/see --at latest\.\nHealthy satellites: L1 0, L2 0, L5 0/);
});

test('status shows one satellite, also as it was known before the data came', async () => {
  expect(await ask('status', 'G04', '--at', 'latest')).toMatch(/^signal L1CA +healthy +2025-08-21T07:02:18Z/m);
  const before = await ask('status', '4', '--at', '2025-08-21T07:01:30Z', '--known-at', '2025-01-01', '--json');
  expect(JSON.parse(before).carriers.L1.status).toBe('unknown');
});

test('history, fetched page by page, equals that of assess', async () => {
  const gist = (json) =>
    JSON.parse(json)
      .history.map(({ prn, signal, carrier, status, from, to }) => [prn, signal, carrier, status, from, to].join())
      .sort();
  expect(gist(await ask('history', '--json', '--page-size', '3'))).toEqual(gist(await ask('assess', '--json', file)));
});

test('history filters by carrier and time', async () => {
  const table = await ask('history', '4', '--carrier', 'l1', '--from', '2025-08-21T07:01:30Z');
  expect(table.match(/^G04 +\w+ \w+ +\w+/gm)).toEqual([
    'G04        carrier L1  unhealthy',
    'G04        carrier L1  healthy',
  ]);
});

test("a refusal gives the server's cause, and no server gives advice", async () => {
  const refused = await runNavhealth(['history', '4', '--page-size', '99999999', '--url', url]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/answered 400: .*limit/) });
  const unheard = await runNavhealth(['status', '--url', `http://127.0.0.1:${await freePort()}`]);
  expect(unheard).toMatchObject({ code: 1, stderr: expect.stringContaining('(ECONNREFUSED). Start a server') });
});
