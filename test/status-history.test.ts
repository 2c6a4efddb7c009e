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
  expect(then).toContain('Healthy satellites: L1 2, L2 3, L5 0\nUsable satellites: L1 2, L2 3, L5 0\nFaults: G04\n');
  expect(then).toMatch(/^G04 .*unhealthy +healthy +pre-op .*L1: health_word$/m);
  expect(then).not.toContain('carrier_health_bit');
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

test('a bare date keeps its answer for programs, and tells a person the rest of the day', async () => {
  const [json, text] = [
    await ask('status', 'PRN4', '--at', '2025-233', '--json'),
    await ask('status', '4,9', '--at', '20250821'),
  ];
  expect(JSON.parse(json)).toMatchObject({ at: '2025-08-21T00:00:00Z', carriers: { L1: { status: 'unknown' } } });
  expect(text).toMatch(
    /^G09[^]*In the whole of 2025-08-21:\n.*\nG04 +carrier L1 +unhealthy +2025-08-21T07:01:18Z.*\n$/m,
  );
  expect(await ask('status', '--at', '2025-08-22')).toMatch(
    /nothing was observed\.\n\nPeriods with data\n.*\n2025-08-21T06:59/,
  );
});

test('one day for both ends is that day, in one CSV file for several satellites, from a URL with no scheme', async () => {
  const day = ['--from', '2025-08-21', '--to', '2025-08-21 UTC', '--url', url.replace('http://', '')];
  const lines = (await ask('history', 'G04', 'G09', '--carrier', 'L1', '--csv', ...day)).trimEnd().split('\r\n');
  expect(lines.map((line) => line.split(',', 4).join())).toEqual([
    'prn,carrier,signal,status',
    ...['4,L1,,healthy', '4,L1,,unhealthy', '4,L1,,healthy', '9,L1,,healthy'],
  ]);
  expect(JSON.parse(await ask('report', '--json', '--step', '1h', ...day))).toMatchObject({
    step: 3600,
    to: '2025-08-22T00:00:00Z',
  });
});

test('history sets pre-operational L5 apart, and fits a narrow window', async () => {
  const { stdout } = await runNavhealth(['history', '4'], { env: { NAVHEALTH_URL: url, COLUMNS: '50' } });
  expect(stdout.split('\n').filter((line) => line.length > 50)).toEqual([]);
  expect(stdout.replace(/\s+/g, ' ')).toContain('L5 is unhealthy on 1 satellite because it is pre-operational');
  expect(stdout).not.toContain('carrier_health_bit');
});

test('a folder that holds an export gives the history of the server', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'export.ndjson'), await ask('export'));
  const [offline, served] = [await ask('assess', '--json', folder), await ask('history', '--json')];
  expect(JSON.parse(offline).history).toEqual(JSON.parse(served).history);
});

test('stations lists a recording only when asked', async () => {
  expect(await ask('stations')).toContain('No live station');
  expect(await ask('stations', '--all')).toMatch(/^day\.sbf +recording +2025-08-21T07:03:\d\dZ +3 +L1CA L2C L5$/m);
});

test("a refusal gives the server's cause, and no server gives advice", async () => {
  const refused = await runNavhealth(['history', '4', '--page-size', '99999999', '--url', url]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/answered 400: .*limit/) });
  const unheard = await runNavhealth(['status', '--url', `http://127.0.0.1:${await freePort()}`]);
  expect(unheard).toMatchObject({ code: 1, stderr: expect.stringContaining('(ECONNREFUSED). Start a server') });
});

test('an import is listed and retracted, a period too, and each is undone', async () => {
  const statusOfG04 = async () =>
    (await (await fetch(`${url}/v1/satellites/4?at=2025-08-21T07:01:30Z`)).json()).carriers.L1.status;
  expect(await ask('imports')).toMatch(/^1 +day\.sbf +2025-08-21T06:59:\d\dZ +2025-08-21T07:03:\d\dZ +frames/m);
  expect(await ask('retract', '--import', '1', '--note', 'a test rig')).toMatch(
    /in force .*a test rig\n\n.*--undo 1\n$/,
  );
  expect(await statusOfG04()).toBe('unknown');
  expect(await ask('retract', '--undo', '1')).toContain('undone by anonymous');
  const otherDay = await ask('retract', 'day.sbf', '--from', '2025-232', '--to', '2025-232', '--note', 'no data');
  expect(otherDay).toMatch(/2025-08-20T00:00:00Z +2025-08-21T00:00:00Z/);
  expect(await statusOfG04()).toBe('unhealthy');
});

test('a station is added, renamed, silenced and quarantined', async () => {
  await ask('stations', 'add', 'roof', '--site', 'hq');
  expect(await ask('stations', 'rename', 'roof', 'north/1', '--note', 'moved')).toContain('"roof" is now "north/1"');
  expect(await ask('stations', 'silence', 'north/1', '--for', '2h')).toContain('raises no alert until');
  expect(JSON.parse(await ask('stations', 'quarantine', 'north/1', '--from', '-1h', '--json'))).toMatchObject({
    applied: true,
  });
  expect(await ask('stations')).toMatch(
    /^north\/1 +not heard yet +In quarantine since .* Silenced until .* Site hq\. Formerly roof\.$/m,
  );
});
