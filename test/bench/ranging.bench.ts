import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toUnixMs } from '#gps';
import { encodeKeyedDeliveries } from '#messaging';
import { placeOf } from '#ranging';
import { byStation, Simulation } from '#simulator';
import { sample, sampleText } from '../../libs/formats/archive/archive.testkit.js';
import { readRanging } from '../../libs/formats/ranging/ranging.testkit.js';
import { alarmsIn, asDelivery, judged, START, withCodes, withErrors } from '../../libs/ranging/ranging.testkit.js';
import { losing } from '../../libs/ranging/dropouts/dropout.testkit.js';
import { openStore } from '../../libs/store/store.testkit.js';
import { runNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { atLeast, median, report, seconds, UBX_SIGNALS } from './bench.testkit.js';

const ROUNDS = 21;
const DAY = ['ranging/CREU0770.10o.gz', 'ranging/EBRE0770.10o.gz', 'ranging/brdc0770.10n.gz'];
const RECORDINGS = [
  DAY,
  ['ranging/TLSE00FRA_R_20240011800_01H_30S_MO.crx.gz', 'ranging/BRDC00IGS_R_20240010000_01D_MN.rnx.gz'],
  ['ranging/20221213-010900.rtcm.gz'],
  ['ranging/base-20181015-1654.ubx.gz'],
  ['captures/2025-04-25-almanacs-disagree.ubx.gz'],
  ['archive/20190529hiroshima.rtcm'],
];

function load(paths: readonly string[]) {
  return paths.flatMap((path) => {
    const { observations, inputs } = readRanging(sample(path), { station: basename(path) });
    return [...observations, ...inputs];
  });
}

const darkIn = ({ health }) =>
  health.intervals.filter(
    ({ subject, reasons }) => subject === 'signal:L1CA' && reasons.at(-1)?.code === 'untrackable',
  );

function describeResult(result): string {
  const measured = result.intervals.filter(({ state }) => state !== 'not_monitored');
  const hours = measured.reduce((sum, { from, to }) => sum + to - from, 0) / 3600;
  const stations = result.stations.map(({ residuals, rms, over }) => `${rms} m RMS, ${over} of ${residuals} over`);
  const alarms = alarmsIn(result).map(({ prn, state }) => `${prn} ${state}`);
  alarms.push(...darkIn(result).map(({ prn }) => `${prn} untrackable`));
  return `${hours.toFixed(1)} satellite-hours; ${stations.join('; ')}; alarms: ${alarms.join(', ') || 'none'}`;
}

describe.skipIf(lacks('shared', 'rtklib'))('ranging', () => {
  test('a station-day against rnx2rtkp', async () => {
    const folder = temporaryFolder();
    const [second, ...files] = [DAY[1], DAY[0], DAY[2]].map((path) => {
      writeFileSync(join(folder, basename(path, '.gz')), sampleText(path), 'latin1');
      return join(folder, basename(path, '.gz'));
    });
    const [ours, withSecond, theirs]: number[][] = [[], [], []];
    for (let round = 0; round < ROUNDS; round++) {
      let [judgement, positions] = ['', ''];
      ours.push(await seconds(async () => (judgement = (await runNavhealth(['assess', '--json', ...files])).stdout)));
      withSecond.push(await seconds(() => runNavhealth(['assess', '--json', second, ...files])));
      const single = ['-p', '0', '-m', '10', ...files];
      theirs.push(
        await seconds(
          () => (positions = String(execFileSync('rnx2rtkp', single, { stdio: ['ignore', 'pipe', 'ignore'] }))),
        ),
      );
      expect(JSON.parse(judgement).rangingStations[0].epochs).toBe(2880);
      expect(positions.split('\n').length).toBeGreaterThan(2800);
    }
    report(`a day of RINEX observations at 30 s, whole process, median of ${ROUNDS}`, {
      'assess, s': median(ours),
      'a second station in the same run, s more': median(withSecond) - median(ours),
      'rnx2rtkp in single mode, s': median(theirs),
      'times as fast': atLeast(1, median(theirs) / median(ours)),
    });
  }, 300_000);

  test('false alarms on the real recordings', () => {
    const rows = RECORDINGS.flatMap((paths) => {
      const inputs = load(paths);
      const name = basename(paths[0]).slice(0, 24);
      return [
        [name, describeResult(judged(inputs))],
        [`${name}, L1 alone`, describeResult(judged(withCodes(inputs, 'l1')))],
      ];
    });
    report('real recordings', Object.fromEntries(rows));
  }, 300_000);

  test('the smallest fault that two real stations catch', () => {
    const day = load(DAY);
    const clean = judged(day);
    const epochs = ['CREU', 'EBRE'].flatMap((station) => [...clean.epochsOf(station)]);
    // In each quarter of an hour, one satellite that both stations measure is wrong for five minutes.
    const trials = Array.from({ length: 96 }, (_, index) => {
      const from = epochs[0].time + index * 900;
      const during = epochs.filter(({ time }) => time >= from && time < from + 300);
      const prns = during[0].residuals
        .filter(({ healthy, tolerance }) => healthy && tolerance < 11)
        .filter(({ prn }) => during.every(({ residuals }) => residuals.some((each) => each.prn === prn)));
      return { from, prn: prns[index % prns.length].prn, sign: index % 2 ? 1 : -1 };
    });
    const caught = (inputs, metres) => {
      const errorOf = (prn, { time }) => {
        const trial = trials[Math.floor((time - trials[0].from) / 900)];
        return prn === trial.prn && time < trial.from + 300 && trial.sign * metres;
      };
      const faults = alarmsIn(judged(withErrors(inputs, errorOf))).filter(({ state }) => state === 'faulted');
      return trials.filter(({ prn, from }) =>
        faults.some((each) => each.prn === prn && each.from >= from && each.from < from + 300),
      ).length;
    };
    const single = withCodes(day, 'l1');
    const rows = [9, 11, 12, 13, 15, 20, 30].map((metres) => [
      `${metres} m`,
      `${caught(day, metres)}; on L1 alone ${caught(single, metres)}`,
    ]);
    report(
      'clock steps of five minutes that become faulted, of 96, at a tolerance of 10.6 m',
      Object.fromEntries(rows),
    );
  }, 300_000);

  test('a satellite that is taken out of two real stations', () => {
    const day = load(DAY);
    const clean = judged(day);
    const epochs = ['CREU', 'EBRE'].flatMap((station) => [...clean.epochsOf(station)]);
    const isHigh = ({ position, residuals }, prn) => {
      const direction = residuals.find((each) => each.prn === prn)?.direction ?? [0, 0, 0];
      return placeOf(position).up.reduce((sum, axis, index) => sum + axis * direction[index], 0) > Math.sin(0.27);
    };
    // In each quarter of an hour, one satellite that is above 15° at both is missing for five minutes.
    const trials = Array.from({ length: 96 }, (_, index) => {
      const from = epochs[0].time + index * 900 + 60;
      const during = epochs.filter(({ time }) => time >= from - 60 && time < from + 300);
      const prns = during[0].prns.filter((prn) => during.every((epoch) => isHigh(epoch, prn)));
      return { from, prn: prns[index % prns.length] };
    });
    const isLost = ({ time }, prn) =>
      trials.some((each) => each.prn === prn && time >= each.from && time < each.from + 300);
    const alarms = darkIn(judged(losing(day, isLost)));
    const delays = trials.flatMap(({ prn, from }) =>
      alarms
        .filter((each) => each.prn === prn && each.from >= from && each.from < from + 300)
        .map((each) => each.from - from),
    );
    report('gaps of five minutes in the epochs of one satellite, of 96', {
      untrackable: delays.length,
      'the longest delay from the first epoch without it, s': Math.max(...delays),
      'other alarms': alarms.length - delays.length,
    });
  }, 300_000);

  test('two real stations with a wrong position', () => {
    const day = load(DAY);
    const rows = [5, 8, 12, 16, 20, 30, 100, 1000].map((metres) => {
      const results = ['east', 'north', 'up'].map((axis) => {
        const moved = (position) => position.map((value, index) => value + metres * placeOf(position)[axis][index]);
        const result = judged(
          day.map((each) => (each.type === 'position' ? { ...each, position: moved(each.position) } : each)),
        );
        const troubled = result.stations
          .flatMap(({ problems }) => problems)
          .reduce((sum, { from, to }) => sum + to - from, 0);
        const alarms = alarmsIn(result).map(({ state, from, to }) => `${state} ${to - from} s`);
        return `${axis} ${Math.round(troubled / 1728)}% ${alarms.join(', ')}`.trim();
      });
      return [`${metres} m`, results.join('; ')];
    });
    report('the share of the day with a problem of the station, and false alarms', Object.fromEntries(rows));
  }, 300_000);
});

/** Each step of 6 s arrives in four commits. The first steps, in which the data sets come, are not counted. */
async function processorMsForStep(steps): Promise<number> {
  const store = await openStore(toUnixMs(START));
  const costs: number[] = [];
  for (const [index, inputs] of steps.entries()) {
    store.clock.ms = toUnixMs(START + 6 * index + 7);
    const deliveries = [...byStation(inputs).values()].map((own) => asDelivery(own, store.clock.ms, true));
    const before = process.cpuUsage();
    for (const part of [0, 1, 2, 3]) await store.projector.commit(deliveries.filter((_, place) => place % 4 === part));
    const { user, system } = process.cpuUsage(before);
    costs.push((user + system) / 1000);
  }
  return median(costs.slice(5));
}

test('what ranging costs the server', async () => {
  const network = new Simulation({ start: START, stations: 1000, signals: UBX_SIGNALS });
  const steps = Array.from({ length: 10 }, () => network.advanceWithRangesTo(network.time + 6));
  const without = await processorMsForStep(steps.map((step) => step.filter(({ type }) => type !== 'epoch')));
  const withRanges = await processorMsForStep(
    steps.map((step, index) => step.filter(({ type }) => type !== 'epoch' || index > 2)),
  );

  const hour = new Simulation({ start: START, stations: 1, signals: UBX_SIGNALS }).advanceWithRangesTo(START + 3600);
  const store = await openStore(toUnixMs(START + 3600));
  await store.projector.commit([asDelivery(hour, store.clock.ms)]);
  const [{ bytes }] = await store.database.query(
    "SELECT (pg_total_relation_size('range_epoch') + pg_total_relation_size('range_fold'))::int AS bytes",
  );
  const messages = encodeKeyedDeliveries([
    asDelivery(
      hour.filter(({ type }) => type === 'epoch'),
      store.clock.ms,
    ),
  ]);
  expect(await store.database.query('SELECT count(*)::int FROM range_epoch')).toEqual([{ count: 600 }]);
  report('ranging on the server', {
    "the projector's CPU for 6 s of 1,000 stations, ms": without,
    'with pseudoranges, ms': withRanges,
    'database, MB a station-day': (24 * bytes) / 1e6,
    'Kafka, MB a station-day': (24 * messages.reduce((sum, { value }) => sum + value.length, 0)) / 1e6,
  });
}, 900_000);
