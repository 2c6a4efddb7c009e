import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assess } from '../apps/cli/assess.js';
import { casesFromFiles } from '../apps/cli/explain/from-files.js';
import { formatRanging } from '../apps/cli/explain/ranging.js';
import { runSimulation } from '../apps/cli/simulation/run.js';
import { formatAssessment } from '../apps/cli/views/assessment.js';
import { temporaryFolder } from './support/processes.js';
import { rangingBreaches, rangingCases } from './support/ranging-cases.js';
import { lacks, SHARED } from './support/requirements.js';

const skipped = lacks('shared');
const data = (path: string) => join(SHARED, 'data', path);
const alarms = ({ ranging }) => ranging.filter(({ state }) => state === 'suspect' || state === 'faulted');
const untrackable = ({ history }) =>
  history.filter(({ reasons }) => reasons.some(({ code }) => code === 'untrackable'));

describe.skipIf(skipped)('real files', () => {
  test.each(skipped ? [] : rangingCases())('$name', async (each) => {
    const report = await assess(each.files, {});
    expect(report.inputs.flatMap(({ error, problems }) => error ?? problems)).toEqual([]);
    expect(rangingBreaches(report, each)).toEqual([]);
    expect(untrackable(report)).toEqual([]);
    expect(rangingBreaches({ ranging: [], advisories: [], accuracy: { rms: 0, satellites: [] } }, each)).not.toEqual(
      [],
    );
  });

  test.each([
    ['ranging/base-20181015-1654.ubx.gz', 3000],
    ['ranging/20221213-010900.rtcm.gz', 90],
    ['captures/2025-04-25-almanacs-disagree.ubx.gz', 800],
    ['archive/20190529hiroshima.rtcm', 50],
  ])('%s is judged by itself, with no alarm', async (path, residuals) => {
    const report = await assess([data(path)], {});
    expect(report.rangingStations[0].residuals).toBeGreaterThan(residuals);
    expect(alarms(report)).toEqual([]);
  });

  test('without ANTEX the table says that the range error is coarse', async () => {
    const report = await assess([data('archive/brdc0010.22n'), data('ranging/igs21906.sp3.gz')], {});
    expect(report.accuracy).toMatchObject({ rms: expect.closeTo(0.57, 2), samples: 2784, coarse: true });
    expect(formatAssessment(report, false)).toMatch(
      /over 696 satellite-hours[^]*All +0\.57 m[^]*The figures are coarse[^]*Psat.* not_shown/,
    );
  });
});

test.each(['rtcm', 'ubx', 'sbf'])(
  'a simulated clock step and a spoofed station show through %s files',
  async (format) => {
    const folder = temporaryFolder();
    const station = ['a=48,11', 'b=49,11', 'c=50,11'];
    const fault = ['clock_step,prn=9,from=2m,for=1m', 'spoofed,station=c'];
    await runSimulation({
      start: '2026-01-04T00:59:42Z',
      duration: '5m',
      mask: '5',
      seed: '1',
      ranges: true,
      format,
      folder,
      station,
      fault,
    });
    const files = ['a', 'b', 'c'].map((name) => join(folder, `${name}.${format}`));
    const report = await assess(files, {});
    expect(alarms(report)).toMatchObject([
      {
        prn: 9,
        state: 'faulted',
        from: '2026-01-04T01:01:54Z',
        to: '2026-01-04T01:02:54Z',
        accusers: [`a.${format}`, `b.${format}`],
      },
    ]);
    expect(report.history.filter(({ prn, signal }) => prn === 9 && signal === 'L1CA').at(-1).status).toBe('healthy');
    const table = formatAssessment(report, false);
    expect(table).toMatch(/G09 +faulted +2026-01-04T01:01:54Z +2026-01-04T01:02:54Z +-3\d\.\d m +10\.6 m/);
    expect(table).toMatch(new RegExp(`c\\.${format} +ranges_disagree`));
  },
);

test('RTCM files alone show a satellite going dark, and explain says why', async () => {
  const folder = temporaryFolder();
  const options = { start: '2026-01-04T00:59:42Z', duration: '3m', mask: '5', seed: '1', format: 'rtcm' };
  await runSimulation({ ...options, folder, station: ['a=48,11', 'b=49,11'], fault: ['untrackable,prn=9,from=1m'] });
  const files = ['a.rtcm', 'b.rtcm'].map((name) => join(folder, name));
  const alarm = { prn: 9, status: 'unhealthy', stations: ['a.rtcm', 'b.rtcm'], from: '2026-01-04T01:01:06Z' };
  expect(untrackable(await assess(files, {}))).toMatchObject([
    { ...alarm, carrier: 'L1' },
    { ...alarm, signal: 'L1CA' },
  ]);
  const [{ verdict }] = await casesFromFiles([9], ['L1CA'], files, { at: '2026-01-04T01:02:00Z', profile: 'is-gps' });
  expect(verdict.reasons).toMatchObject([{ code: 'untrackable' }]);
});

test('frame lines cannot hold pseudoranges', async () => {
  await expect(runSimulation({ mask: '5', seed: '1', ranges: true })).rejects.toThrow('give --format ubx, sbf, rtcm');
});

test('explain ends with the residuals behind the state', async () => {
  const folder = temporaryFolder();
  const fault = ['clock_step,prn=9,from=1m'];
  const options = { start: '2026-01-04T00:59:42Z', duration: '2m', mask: '5', seed: '1', format: 'rtcm' };
  await runSimulation({ ...options, folder, station: ['a=48,11', 'b=49,11'], fault });
  const files = ['a.rtcm', 'b.rtcm'].map((name) => join(folder, name));
  const [{ ranging }] = await casesFromFiles([9], ['L1CA'], files, { at: '2026-01-04T01:00:54Z', profile: 'is-gps' });
  expect(formatRanging(ranging)).toMatch(
    /^The range of G09 is FAULTED.*\n.*\na\.rtcm +L1\+L2P +10\.6 m +\S+54Z +-?\d\.\d( +-\d\d\.\d){3}\nb\.rtcm/,
  );
});
