import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { distance, satellitePosition } from '#gps';
import { read, sample } from '../libs/formats/archive/archive.testkit.js';
import { breaches, conformanceCases } from './support/conformance.js';
import { createDatabase } from './support/postgres.js';
import { runNavhealth, startNavhealth, temporaryFolder } from './support/processes.js';
import { lacks, SHARED } from './support/requirements.js';

const data = (...path: string[]) => join(SHARED, 'data', ...path);
const MAY_2020 = ['--from', '2020-05-13', '--to', '2020-05-17'];

describe.skipIf(lacks('shared'))('public archives through the server', () => {
  let database: Awaited<ReturnType<typeof createDatabase>>;
  let server: Awaited<ReturnType<typeof startNavhealth>>;
  let imported: Awaited<ReturnType<typeof runNavhealth>>;

  const command = (...args: string[]) => runNavhealth([...args, '--url', server.url]);
  const get = async (path: string) => (await fetch(server.url + path)).json();

  beforeAll(async () => {
    database = await createDatabase();
    server = await startNavhealth(['serve'], { env: { DATABASE_URL: database.url } });
    imported = await command('import', data('archive'), data('notices'));
  });
  afterAll(async () => {
    await server.stop();
    await database.drop();
  });

  test('import reads every file but the QZSS almanac, which it names', () => {
    const refusals = imported.stderr.split('\n').filter((line) => line.includes('no usable'));
    expect(refusals).toEqual([expect.stringMatching(/q2019034\.alm.*QZSS almanac/)]);
  });

  test('the stored history passes every archive case', async () => {
    for (const each of conformanceCases('archive')) {
      const { items } = await get(`/v1/satellites/${each.expect[0].prn}/history`);
      expect(breaches(items, each), each.name).toEqual([]);
    }
  });

  test('the two files of May 2020 show one PRN 18 outage, however often they are imported', async () => {
    expect((await command('import', data('archive', 'brdc13[56]0.20n'))).code).toBe(0);
    const { satellites } = JSON.parse((await command('report', 'G18', '--json', ...MAY_2020)).stdout);
    expect(satellites.flatMap(({ outages }) => outages)).toMatchObject([
      { from: '2020-05-14T17:04:48Z', to: '2020-05-14T23:07:35Z', causes: ['health_word'], kind: 'unannounced' },
    ]);
  });

  test('report prints tables and CSV', async () => {
    const { stdout } = await command('report', '18', ...MAY_2020);
    expect(stdout).toMatch(
      /G18 +L1 +2020-05-14T17:04:48Z +2020-05-14T23:07:35Z +6h 02m +no notices loaded +health_word/,
    );
    expect((await command('report', '18', '--csv', '--table', 'outages', ...MAY_2020)).stdout).toContain(
      '18,L1,outage,2020-05-14T17:04:48Z,2020-05-14T23:07:35Z,21767,unannounced,,false,health_word\r\n',
    );
    expect(await command('report', 'G99')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('PRN from 1 to 63'),
    });
  });

  test('report has the scorecard, and the range error once there are precise orbits', async () => {
    const day = ['--from', '2022-01-01', '--to', '2022-01-01'];
    const { stdout: before } = await command('report', ...day);
    expect(before).toMatch(
      /3\.4-1 .* not_shown .* It takes precise orbits[^]*over the globe +met +≥ 98% +\S+% +24 hours/,
    );
    expect((await command('import', data('ranging', 'igs21906.sp3.gz'))).code).toBe(0);
    expect((await command('report', ...day)).stdout).toMatch(/\nAll +0\.57 m[^]*over all satellites +met +≤ 2 m/);
    const { accuracy, scorecard } = JSON.parse((await command('report', 'G31', '--json', ...day)).stdout);
    expect([accuracy.satellites, scorecard]).toMatchObject([[{ prn: 31, samples: 95 }], undefined]);
    expect((await command('report', '--csv', '--table', 'scorecard', ...day)).stdout).toMatch(/\npsat,3\.5-5,/);
    expect((await command('report', 'G31', '--table', 'scorecard')).stderr).toContain('name no satellite');
  });

  test('a decommissioned satellite is shown with its NANU, and its PRN with the vehicle of the time', async () => {
    const { satellites } = await get('/v1/availability?prn=22&carrier=L1&from=2022-01-01&to=2022-01-02');
    expect(satellites[0].outages).toMatchObject([{ kind: 'unscheduled', nanu: 2022001 }]);
    expect(await get('/v1/satellites/22?at=2022-01-01T12:00Z')).toMatchObject({ svn: 47, block: 'IIR' });
    expect(await get('/v1/satellites/22?at=2022-02-01T12:00Z')).toMatchObject({ svn: 41 });
  });

  test('notices are listed by vehicle, and their outages show where nothing was observed', async () => {
    expect((await command('notices', 'SVN47')).stdout).toMatch(/^2022001 +G22 +decommissioned .* 47 +DECOM$/m);
    expect((await command('notices', '--nanu', '2026091')).stdout).toContain('NANU TYPE: FCSTMX');
    const unseen = ['--from', '2026-10-27', '--to', '2026-10-27'];
    for (const name of ['history', 'report']) {
      expect((await command(name, 'G15', ...unseen)).stdout).toMatch(
        /Outages declared by notices\n.*\nG15 +2026-10-27T16:17/,
      );
    }
    const byVehicle = await command('status', 'SVN47', '--at', '2022-001 12:00', '--json');
    expect(JSON.parse(byVehicle.stdout)).toMatchObject({ prn: 22, svn: 47 });
    expect((await command('status', 'SVN47', '--at', '2022-02-01')).stderr).toContain('gives SVN 47 a PRN');
  });

  test('a misfiled record is an advisory, and pre-operational L5 is no outage', async () => {
    const { advisories } = await get('/v1/satellites/10?at=2015-10-07T09:00Z');
    expect(advisories).toMatchObject([{ code: 'misfiled_record' }]);
    const { satellites } = await get('/v1/availability?carrier=L5&from=2026-03-09&to=2026-03-10');
    expect(satellites.filter(({ preOperationalSeconds }) => preOperationalSeconds > 0).length).toBeGreaterThan(20);
    expect(satellites.flatMap(({ outages }) => outages)).toEqual([]);
  });
});

test.skipIf(lacks('shared', 'rtklib'))('RTCM 1019 gives the health and orbits that RTKLIB converts it to', () => {
  const converted = join(temporaryFolder(), 'eph.nav');
  const args = ['-r', 'rtcm3', '-tr', '2018/08/03', '15:00:00', '-n', converted, data('archive', 'eph.rtcm')];
  execFileSync('convbin', args, { stdio: 'ignore' });
  const theirs = read(readFileSync(converted)).records;
  const ours = read(sample('archive/eph.rtcm')).records;
  expect(ours.length).toBeGreaterThan(30);
  for (const { prn, health, uraIndices, orbit } of ours) {
    const match = theirs.find((record) => record.prn === prn && record.orbit.toe === orbit.toe);
    expect(match).toMatchObject({ health, uraIndices });
    const later = orbit.toe + 3600;
    expect(distance(satellitePosition(orbit, later), satellitePosition(match.orbit, later))).toBeLessThan(0.01);
  }
});
