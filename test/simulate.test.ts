import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gpsTime, toUnixMs } from '#gps';
import { eventually, launchNavhealth, runNavhealth, temporaryFolder } from './support/processes.js';

const RUN = ['simulate', '--start', '2026-04-18T21:00:00Z', '--duration', '5m', '--l5-operational'];
const FAULT = ['--mask', '-90', '--prns', 'G04,11', '--fault', 'alert_flag,prn=G11,signal=l2c,from=2m,for=60s'];

async function troublesIn(files, input?) {
  const { history } = JSON.parse((await runNavhealth(['assess', '--json', ...files], { input })).stdout);
  return history.filter(({ signal, status }) => signal && ['marginal', 'unhealthy'].includes(status));
}

const ALERT = { prn: 11, signal: 'L2C', from: '2026-04-18T21:02:06Z', to: '2026-04-18T21:03:06Z' };

test('frame lines on standard output hold the fault', async () => {
  const { stdout } = await runNavhealth([...RUN, ...FAULT, '--station', 'roof=48.1,11.6,520']);
  expect(JSON.parse(stdout.split('\n')[0]).position).toEqual({ latitude: 48.1, longitude: 11.6, height: 520 });
  expect(await troublesIn(['-'], stdout)).toMatchObject([{ ...ALERT, stations: ['roof'] }]);
});

test('a file takes its format from its name', async () => {
  const file = join(temporaryFolder(), 'one.sbf');
  await runNavhealth([...RUN, ...FAULT, '--output', file]);
  expect(JSON.parse((await runNavhealth(['assess', '--json', file])).stdout).inputs[0].formats).toEqual(['SBF']);
});

test("a folder gets a file for each station, and a station's name cannot leave it", async () => {
  const folder = join(temporaryFolder(), 'network');
  await runNavhealth([
    ...RUN,
    ...FAULT,
    '--format',
    'ubx',
    '--folder',
    folder,
    '--station',
    'a=0,0',
    '--station',
    '../b=9,9',
  ]);
  const files = readdirSync(folder).sort();
  expect(files).toEqual(['..%2Fb.ubx', 'a.ubx']);
  expect(await troublesIn(files.map((file) => join(folder, file)))).toMatchObject([{ ...ALERT, confirmed: true }]);
});

test('a live run writes frames as their time comes, and never before', async () => {
  const live = launchNavhealth(['simulate', '--live', '--stations', '1']);
  await eventually(() => live.stdout().includes('\n'));
  const seenAt = Date.now();
  const { week, tow } = JSON.parse(live.stdout().split('\n')[0]);
  await live.stop();
  expect(seenAt - toUnixMs(gpsTime(week, tow))).toBeGreaterThanOrEqual(0);
  expect(seenAt - toUnixMs(gpsTime(week, tow))).toBeLessThan(60_000);
});

test.each([
  [['--fault', 'sunspots,prn=3'], 'A fault must be one of crc_failure'],
  [['--fault', 'alert_flag'], 'needs prn='],
  [['--fault', 'dead,station=sim-01,from=soon'], 'from= in the fault dead must be'],
  [['--duration', '0'], '--duration must be a duration'],
  [['--stations', '100000'], '--stations must be a number from 1 to 10000'],
  [['--station', 'roof=91,0'], 'A latitude must be a number from -90 to 90'],
  [['--format', 'ubx', '--stations', '2'], 'give --folder'],
])('%j is refused', async (args, message) => {
  expect(await runNavhealth(['simulate', ...args])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
