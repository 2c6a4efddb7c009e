import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parseUtc } from '#gps';
import { createWriter, simulate } from '#simulator';
import { runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';

const start = parseUtc('2026-04-18T21:00:00Z');
const faults = [
  { kind: 'crc_failure', prn: 11, signal: 'L2C', from: start + 780 },
  { kind: 'health_word', prn: 11, value: 1, from: start + 300 },
];
const AT = ['--at', '2026-04-18T21:15:00Z'];
let file;
let server;

beforeAll(async () => {
  const body = createWriter('lines')(simulate({ start, stations: 2, elevationMask: -90, prns: [4, 11], faults }, 1000));
  file = join(temporaryFolder(), 'network.jsonl');
  writeFileSync(file, body);
  server = await startNavhealth(['serve', '--data-dir', temporaryFolder()]);
  expect((await fetch(`${server.url}/v1/ingest`, { method: 'POST', body })).status).toBe(200);
});

afterAll(() => server?.stop());

test.each([
  ['L5', 'G11 L5 at 2026-04-18T21:15:00Z is UNHEALTHY', /bits 52-54 +001/],
  ['L2', 'G11 L2C at 2026-04-18T21:15:00Z is UNHEALTHY', /free of alarms\? +NO\n +crc_failure/],
  ['L1', 'G11 L1CA at 2026-04-18T21:15:00Z is MARGINAL', /bits 77-82 +000001[^]*G11 L1C at .* is HEALTHY/],
])('a server explains %s word for word as the file does', async (signal, headline, evidence) => {
  const offline = await runNavhealth(['explain', 'G11', signal, ...AT, file]);
  expect(offline.stdout).toContain(headline);
  expect(offline.stdout).toMatch(evidence);
  expect(await runNavhealth(['explain', 'G11', signal, ...AT, '--url', server.url])).toEqual(offline);
});

test('now, long after the last frame, the signal is unknown', async () => {
  const { stdout } = await runNavhealth(['explain', '11', 'l1ca', '--json', '--url', server.url]);
  expect(JSON.parse(stdout).items).toMatchObject([{ signal: 'L1CA', verdict: { status: 'unknown' } }]);
});

test.each([
  [['G64', 'L5'], 'a PRN from 1 to 63'],
  [['G11', 'E5'], 'one of L1CA, L1C, L2C, L5'],
  [['G11', 'L5', '--at', 'noon'], 'a time such as'],
  [['G11', 'L5', 'missing.ubx'], 'missing.ubx: no such file'],
])('%j is refused', async (args, message) => {
  expect(await runNavhealth(['explain', ...args])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});
