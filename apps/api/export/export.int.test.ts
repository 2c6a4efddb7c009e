import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { distance, formatUtc, satellitePosition } from '#gps';
import { simulate } from '#simulator';
import { readRanging } from '../../../libs/formats/ranging/ranging.testkit.js';
import { read } from '../../../libs/formats/streams.testkit.js';
import { asDelivery, judged, simulated as withRanges } from '../../../libs/ranging/ranging.testkit.js';
import { digestOf } from '../../../libs/store/database/digest.js';
import { assessedHistory, storedHistory } from '../../../libs/store/store.testkit.js';
import { temporaryFolder } from '../../../test/support/processes.js';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import { recordOf, START, startApi } from '../api.testkit.js';

let api: Awaited<ReturnType<typeof startApi>>;
beforeAll(async () => void (api = await startApi()));
afterAll(() => api.close());

const faults = [{ kind: 'health_word', prn: 4, from: START + 120, to: START + 240 }];
const simulated = simulate({ start: START, stations: 2, prns: [4, 9], elevationMask: -90, faults }, 400);
const frames = simulated.filter(({ type }) => type === 'frame');
const clock = { toc: START, af0: 1e-4, af1: -2e-12, af2: 0 };
const stored = [
  ...simulated,
  // Nothing in its bits shows that this one is mislabelled, and a stream would not repeat a position so soon.
  {
    ...frames[0],
    station: 'wrong "clock"',
    time: START + 606,
    valid: false,
    bits: frames[0].bits.with(4, 0),
    mislabelled: 'time',
  },
  { ...simulated.find(({ type }) => type === 'position'), time: START + 60 },
  recordOf(20, START - 3600, { health: 63 }),
  recordOf(21, START, { clock, issue: 300, tgd: 2e-9, uraIndices: [1] }),
  recordOf(22, START, { message: 'CNAV', uraIndices: [0, -1], alert: true, uraGrowthIndices: [1, 2], clock }),
  {
    type: 'almanac',
    station: 'file',
    format: 'SEM',
    time: START - 86_400,
    entries: [{ prn: 20, healthWord: 0, configuration: 1, svn: 51 }],
  },
  { type: 'notice', station: 'file', notice: { number: 2024001, kind: 'GENERAL', text: '“long” 🛰\n'.repeat(3000) } },
];

const readBack = async (query = '') => read(await api.get(`/v1/export?${query}`), { station: 'file' });
const sorted = (observations) => observations.map((each) => digestOf({ ...each, bits: [...(each.bits ?? [])] })).sort();

test('frame lines read back to the very observations that were stored, and so to the same history', async () => {
  await api.commit(stored);
  const { observations, summary } = await readBack();
  expect(summary).toMatchObject({ problems: [], mislabelledFrames: 1, records: 3, almanacs: 1, notices: 1 });
  expect(sorted(observations)).toEqual(sorted(stored));
  expect(assessedHistory(observations)).toEqual(await storedHistory(api.database));
});

test('a period holds its own frames, and the positions, records and almanacs that are in force in it', async () => {
  const [from, to] = [START + 186, START + 300];
  const { observations } = await readBack(`from=${formatUtc(from)}&to=${formatUtc(to)}`);
  const expected = stored.filter(({ type, time }) =>
    type === 'frame' ? time >= from && time < to : type !== 'notice',
  );
  expect(sorted(observations)).toEqual(sorted(expected));
  expect(await api.get('/v1/export?to=2020-01-01')).toBe('');
});

test('files that were copies of each other are still known to be', async () => {
  const contents = ['sim-01', 'sim-02', 'other'].map((station) => ({
    type: 'content',
    station,
    digest: station.slice(0, 3),
  }));
  await api.projector.commit([{ receivedAt: Date.now(), live: false, observations: [], contents }]);
  const heard = [];
  read(await api.get('/v1/export'), { knownContent: (content) => heard.push(content) });
  expect(heard).toEqual(contents.slice(0, 2));
});

test('a spoilt line is named, and a part that is missing costs only its own notice', async () => {
  const lines = (await api.get('/v1/export')).split('\n');
  const spoilt = lines
    .toSpliced(
      lines.findIndex((line) => line.includes('"part"')),
      1,
    )
    .join('\n')
    .replace('"health":63', '"health":"bad"')
    .replace(/"ecef":\[/, '"ecef":[1,');
  const { summary } = read(spoilt);
  expect(summary.problems.map(({ cause }) => cause)).toEqual([
    expect.stringContaining('lacks some of its lines'),
    expect.stringContaining('"ecef"'),
    expect.stringContaining('"record.health"'),
  ]);
  expect(summary).toMatchObject({ records: 2, almanacs: 1, notices: 0 });
});

test('RINEX has each LNAV set of the frames and records once, again when its health changes, and warns of the rest', async () => {
  const { body, headers } = await api.request('/v1/export?format=rinex');
  const { observations: records, summary } = read(body);
  expect(summary.problems).toEqual([]);
  expect(records.map(({ prn, health }) => `${prn} ${health}`).sort()).toEqual(['21 0', '4 0', '4 0', '4 63', '9 0']);
  expect(records[0]).toMatchObject({ prn: 21, clock, issue: 300, tgd: 2e-9, uraIndices: [1] });
  const original = stored.find(({ prn }) => prn === 21).orbit;
  expect(distance(satellitePosition(records[0].orbit, START), satellitePosition(original, START))).toBeLessThan(0.001);
  expect(headers.get('navhealth-warning')).toContain('without their clock terms');
  expect(body.split('\n').filter((line) => line.length > 80)).toEqual([]);
});

test('pseudoranges and ionosphere models read back to the same ranging history, until retention drops them', async () => {
  const start = START - 30 * 86_400;
  const step = { kind: 'clock_step', prn: 9, from: start + 60 };
  const model = { type: 'ionosphere', station: 'file', time: start, alpha: [1e-8, 0, 0, 0], beta: [9e4, 0, 0, 0] };
  const measured = withRanges({ start }, 120);
  const prn = measured.find(({ type }) => type === 'epoch').satellites.find(({ strength }) => strength > 44).prn;
  const all = [model, ...withRanges({ start, faults: [{ ...step, prn }] }, 120)];
  await api.projector.commit([asDelivery(all, Date.now())]);
  const path = `/v1/export?from=${formatUtc(start)}&to=${formatUtc(start + 180)}`;
  const text = await api.get(path);
  const { observations, inputs, summary } = readRanging(text);
  expect(summary.problems).toEqual([]);
  expect(inputs).toContainEqual(model);
  const { intervals } = judged([...observations, ...inputs]);
  expect(intervals).toEqual(judged(all).intervals);
  expect(intervals).toContainEqual(expect.objectContaining({ prn, state: 'faulted' }));
  const spoilt = readRanging(text.replace(/"l1":[\d.]+/, '"l1":"far"')).summary;
  expect(spoilt.problems).toMatchObject([{ cause: expect.stringContaining('"pseudoranges.l1"') }]);

  await api.projector.pruneRanges(new Date(Date.now() + 60_000));
  expect((await api.request(path)).headers.get('navhealth-warning')).toContain('dropped pseudoranges');
});

describe.skipIf(lacks('shared'))('real input', () => {
  const sample = (path: string) => readFileSync(join(SHARED, 'data', path));

  test.skipIf(lacks('rtklib'))('RTKLIB finds the same positions from the exported RINEX as from its own', async () => {
    const folder = temporaryFolder();
    const run = (program, ...args) =>
      execFileSync(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'ignore'] }).toString();
    const recording = gunzipSync(sample('ranging/base-20181015-1654.ubx.gz')).subarray(0, 300_000);
    writeFileSync(join(folder, 'base.ubx'), recording);
    await api.commit(read(recording).observations);
    writeFileSync(join(folder, 'ours.nav'), await api.get('/v1/export?format=rinex&from=2018-10-15&to=2018-10-16'));
    const onlyGps = [...'REJSC'].flatMap((system) => ['-y', system]);
    run('convbin', '-r', 'ubx', ...onlyGps, '-o', 'base.obs', '-n', 'theirs.nav', 'base.ubx');
    const [ours, theirs] = ['ours.nav', 'theirs.nav'].map((navigation) =>
      run('rnx2rtkp', '-p', '0', '-e', 'base.obs', navigation)
        .split('\n')
        .filter((line) => /^\d/.test(line)),
    );
    const lastFix = (fixes) => fixes.at(-1).split(/\s+/).slice(2, 5).map(Number);
    expect(ours.length).toBe(theirs.length);
    expect(distance(lastFix(ours), lastFix(theirs))).toBeLessThan(0.01);
  });

  test('a daily file with a misfiled record gives the same verdicts after a trip through RINEX', async () => {
    const { observations } = read(sample('archive/brdc2800.15n'));
    await api.commit(observations);
    const back = await readBack('format=rinex&from=2015-10-01&to=2015-10-10');
    const gist = (all) =>
      assessedHistory(all).map(({ prn, signal, status, from, to }) => [prn, signal, status, from, to].join());
    expect(gist(back.observations)).toEqual(gist(observations));
  });
});
