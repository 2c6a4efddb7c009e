import { Command } from 'commander';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { AlertEntity } from '#store';
import { startApi } from '../../api/api.testkit.js';
import * as ack from './ack.js';
import * as alerts from './alerts.js';
import * as silence from './silence.js';

let api: Awaited<ReturnType<typeof startApi>>;

beforeAll(async () => {
  api = await startApi();
  const reasons = [{ code: 'carrier_health_bit', clause: '', detail: '' }];
  const troubles = [
    { prn: 5, carrier: 'L1' },
    { prn: 5, carrier: 'L2', groupId: '1' },
    { prn: 9, carrier: 'L2' },
    { prn: null, carrier: null, kind: 'station', status: 'silent', station: 'roof', reasons: [] },
  ];
  for (const [index, { groupId, ...trouble }] of troubles.entries()) {
    const usual = { kind: 'satellite', status: 'unhealthy', station: null, outage: null, signals: [], reasons };
    await api.database.getRepository(AlertEntity).save({
      ...{ key: String(index), groupId, raisedAt: new Date() },
      trouble: { ...usual, stations: [], confirmed: true, since: '2026-01-01T00:00:00Z', ...trouble },
    });
  }
});
afterAll(() => api.close());

/** The rows that a command prints, with single spaces. */
async function run(...args: string[]): Promise<string[]> {
  const program = new Command().exitOverride();
  for (const command of [alerts, ack, silence]) command.register(program);
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  try {
    await program.parseAsync([...args, '--url', api.url], { from: 'user' });
    return log.mock.calls.join('\n').replace(/ +/g, ' ').split('\n');
  } finally {
    log.mockRestore();
  }
}

test('an outage is one row, and is acknowledged by its id, its satellite or its station', async () => {
  expect((await run('alerts')).slice(1)).toEqual([
    '4 roof silent 2026-01-01T00:00:00Z waiting Station roof is silent',
    '3 G09 L2 unhealthy 2026-01-01T00:00:00Z waiting carrier_health_bit',
    '1 G05 L1 L2 unhealthy 2026-01-01T00:00:00Z waiting carrier_health_bit',
  ]);
  await expect(run('ack', '1', '9')).rejects.toThrow('no open alert is called "9"');
  expect((await run('ack', '1', '--note', 'mine'))[1]).toMatch(/^1 G05 L1 L2 .* seen by anonymous/);
  await run('ack', 'PRN9', 'roof');
  const notes = (await api.get('/v1/alerts')).items.map(({ acknowledgement }) => acknowledgement.note);
  expect(notes).toEqual(['', '', 'mine', 'mine']);
});

test('silences are made now or for a whole day to come, listed and ended', async () => {
  await expect(run('silence', 'G05', '--for', '2h')).rejects.toThrow('needs a satellite, --for or --until, and --note');
  await run('silence', '5,9', '--for', '2h', '--note', 'upload');
  expect((await run('silence', 'G11', '--from', '2040-032', '--until', '2040-032', '--note', 'move'))[1]).toBe(
    '3 G11 2040-02-01T00:00:00Z 2040-02-02T00:00:00Z anonymous move',
  );
  await run('silence', '--end', '1');
  expect((await run('silence')).slice(1).map((row) => row.slice(0, 5))).toEqual(['2 G09', '3 G11']);
});
