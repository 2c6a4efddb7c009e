import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { framesOf, recording, START, WRITERS } from '../libs/formats/streams.testkit.js';
import { runNavhealth, temporaryFolder } from './support/processes.js';

const frames = framesOf(recording(180, { faults: [{ kind: 'ura_index', prn: 9, signal: 'L1CA', value: 9 }] }));
const cwd = temporaryFolder();
for (const folder of ['north', 'south']) {
  mkdirSync(join(cwd, folder));
  writeFileSync(join(cwd, folder, 'day.ubx'), WRITERS.UBX(frames));
}
writeFileSync(join(cwd, 'empty.ubx'), '');

async function assess(args: string[], input?: Uint8Array) {
  const { stdout, ...outcome } = await runNavhealth(['assess', '--json', ...args], { cwd, input });
  const report = JSON.parse(stdout);
  return { ...outcome, ...report, l1: report.history.findLast(({ prn, carrier }) => prn === 9 && carrier === 'L1') };
}

test('files of one name are two stations, but copies are one site, and a file named twice is read once', async () => {
  const { code, l1, frames: counts } = await assess(['north/day.ubx', 'south/day.ubx', './north/day.ubx']);
  expect(code).toBe(0);
  expect(l1).toMatchObject({ status: 'healthy', confirmed: false, stations: ['day.ubx', 'day.ubx (2)'] });
  expect(counts).toEqual({ L1CA: 180, L1C: 0, L2C: 90, L5: 180 });
});

test('reads standard input under a given station, profile and date', async () => {
  const lnav = WRITERS['UBX without a clock'](frames.filter(({ signal }) => signal === 'L1CA'));
  const { l1 } = await assess(['--station', 'mast', '--profile', 'sps-ps', '--date', '2006-01-01', '-'], lnav);
  expect(l1).toMatchObject({ status: 'marginal', stations: ['mast'], from: expect.stringMatching(/^2006-01-05T/) });
});

test('names each bad file with its cause, judges the rest, and fails', async () => {
  const { code, stderr, l1 } = await assess(['missing.ubx', 'empty.ubx', 'north/day.ubx']);
  expect(code).toBe(1);
  expect(stderr.trimEnd().split('\n')).toEqual([
    'navhealth: missing.ubx: no such file or directory.',
    expect.stringMatching(/^navhealth: empty.ubx: the input is empty. Enable UBX-RXM-SFRBX/),
  ]);
  expect(l1.status).toBe('healthy');
});

test('prints tables and a summary for people', async () => {
  const faulty = framesOf(recording(180, { faults: [{ kind: 'health_word', prn: 4, from: START + 90 }] }));
  const input = Buffer.concat([Buffer.from('a title\n'), WRITERS.SBF(faulty)]);
  const { stdout } = await runNavhealth(['assess', '-'], { input });
  expect(stdout).toMatch(/^G04 +unhealthy 3m 24s, healthy 1m 18s +healthy/m);
  expect(stdout).toMatch(/^G04 +carrier L1 +unhealthy +2025-08-21T07:01:18Z .* stdin +health_word$/m);
  expect(stdout).not.toContain('signal L1CA');
  expect(stdout).toContain('read 225 GPS frames (L1CA 90, L2C 45, L5 90)\n  skipped lines in no known format: 1');
});

test('refuses a day that does not exist', async () => {
  const { code, stderr } = await runNavhealth(['assess', '--date', '2026-02-30', '-']);
  expect(code).toBe(1);
  expect(stderr).toContain("'--date <day>' argument '2026-02-30' is invalid");
});
