import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import {
  type Bits,
  checkFrame,
  ephemerisOf,
  FRAME_BITS,
  FRAME_SECONDS,
  gpsTime,
  lnavData,
  lnavOnAir,
  orbitFromBroadcast,
  readBits,
  readField,
  sealCnav,
  sealCnav2,
  type Signal,
  SIGNALS,
  writeBits,
} from '#gps';
import { SATELLITE_FAULTS, simulate, spreadStations, STATION_FAULTS } from '#simulator';
import { by, cnavSet, framesOf, lnavSet, message, missed, PRN, START, times, TOE } from '../given.testkit.js';
import { RULES } from '../rules/index.js';
import { Assessment } from './assessment.js';
import { FoldedTrack } from './fold-track.js';
import { ScreenedFrames } from './screened-frames.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 16);
const SEED = Number(process.env.PROPERTY_SEED ?? 705);

function judge(observations, options) {
  const assessment = new Assessment(options);
  assessment.add(observations);
  const { intervals, claims, configurations, latest } = assessment.finish();
  return { intervals, claims, configurations, latest };
}

/** Checks the result against that of judging every slot, and says how many runs were skipped. */
function judgeBothWays(observations, options = {}) {
  const noRuns = vi.spyOn(ScreenedFrames.prototype, 'runsOf').mockReturnValue([]);
  const slotBySlot = judge(observations, options);
  noRuns.mockRestore();
  const skip = vi.spyOn(FoldedTrack.prototype, 'skip');
  const result = judge(observations, options);
  const skipped = skip.mock.results.filter(({ value }) => value).length;
  skip.mockRestore();
  expect(result).toEqual(slotBySlot);
  return { ...result, skipped };
}

const verdictsOf = ({ intervals }, subject) =>
  intervals
    .filter((interval) => interval.subject === subject)
    .map(({ status, reasons, from }) => [status, ...reasons.map(({ code }) => code), from - START]);

test('skipping steady runs changes nothing, whatever goes wrong before, within and after them', () => {
  // It crosses a cutover and the end of a week.
  const [start, seconds, prns, sites] = [gpsTime(2400, 0) - 1500, 3600, [11, 18], spreadStations(3)];
  const period = fc
    .tuple(fc.integer({ min: -200, max: seconds }), fc.oneof(fc.integer({ min: 6, max: 60 }), fc.nat(seconds)))
    .map(([from, length]) => ({ from: start + from, to: start + from + length + 1 }));
  const ofSatellite = fc
    .tuple(fc.constantFrom(...Object.keys(SATELLITE_FAULTS)), fc.constantFrom(...prns), period, fc.nat(7))
    .map(([kind, prn, during, pick]) => ({ kind, prn, ...during, signal: SATELLITE_FAULTS[kind].signals[pick] }));
  const ofStation = fc
    .tuple(fc.constantFrom(...Object.keys(STATION_FAULTS)), fc.nat(2), period)
    .map(([kind, site, during]) => ({ kind, site, ...during }));
  const scenario = fc.record({
    stations: fc.integer({ min: 1, max: 3 }),
    l5Operational: fc.boolean(),
    ofSatellites: fc.array(ofSatellite, { maxLength: 6 }),
    ofStations: fc.array(ofStation, { maxLength: 2 }),
    lost: fc.array(fc.nat(10_000), { maxLength: 12 }),
    holdSeconds: fc.constantFrom(30, 120, 300),
    profile: fc.constantFrom('is-gps', 'sps-ps'),
  });
  let skipped = 0;
  fc.assert(
    fc.property(scenario, ({ stations, l5Operational, ofSatellites, ofStations, lost, ...options }) => {
      const faults = [
        ...ofSatellites,
        ...ofStations.map(({ site, ...fault }) => ({ ...fault, station: sites[site % stations].name })),
      ];
      const all = simulate(
        { start, stations: sites.slice(0, stations), prns, elevationMask: -90, l5Operational, faults },
        seconds,
      );
      const missing = new Set(lost.map((index) => index % all.length));
      skipped += judgeBothWays(
        all.filter((_, index) => !missing.has(index)),
        options,
      ).skipped;
    }),
    { seed: SEED, numRuns: RUNS, endOnFailure: true },
  );
  expect(skipped).toBeGreaterThan(4 * RUNS);
});

test.each([
  ['L1CA', lnavSet(), 'unknown', 'unusable_data_set', 11_106],
  ['L5', cnavSet(), 'unhealthy', 'toe_not_current', 7206],
])('a set on %s that is repeated past its fit stops being healthy there', (signal, set, status, reason, seconds) => {
  const result = judgeBothWays(framesOf(signal, times(600, ...set)));
  expect(verdictsOf(result, `signal:${signal}`).slice(1, 3)).toEqual([
    ['healthy', 18],
    [status, reason, seconds],
  ]);
});

test('bad news that only a weaker site contradicts still runs out within a steady run', () => {
  const bad = lnavSet({ health: 63 }).map((slot) => by(['A', 'B'], slot));
  const good = lnavSet().map((slot) => by(['C'], slot));
  const result = judgeBothWays(framesOf('L1CA', [...times(10, ...bad), ...times(60, ...good)]), { holdSeconds: 300 });
  expect(verdictsOf(result, 'signal:L1CA').map(([status]) => status)).toEqual(['unhealthy', 'healthy']);
  expect(result.skipped).toBe(1);
});

test("an interval that begins inside another signal's steady run names that signal's frames of then", () => {
  const frames = [...framesOf('L5', times(150, ...cnavSet())), ...framesOf('L2C', times(20, ...cnavSet()))];
  const result = judgeBothWays(frames);
  const vouched = result.intervals.findLast(({ subject }) => subject === 'carrier:L2');
  expect(vouched).toMatchObject({ status: 'healthy', basis: 'reported', decidedBy: [{ signal: 'L5' }] });
  expect(vouched.from).toBeGreaterThan(START + 900);
  expect(vouched.from - vouched.decidedBy[0].time).toBeLessThan(180 + 24);
  expect(result.skipped).toBe(2);
});

test.each([
  ['a missed slot', missed],
  ['default data', message(0)],
  ['another health', message(10, { health: 1 })],
  ['an alert', message(10, { alert: 1 })],
])('%s in place of one type 10 ends a run', (_name, slot) => {
  const slots = times(100, ...cnavSet());
  expect(judgeBothWays(framesOf('L5', slots)).skipped).toBe(1);
  expect(judgeBothWays(framesOf('L5', slots.with(200, slot))).skipped).toBe(2);
});

test('a site that hears only the middle of a run confirms it', () => {
  const slots = times(100, ...cnavSet());
  const { intervals } = judgeBothWays(framesOf('L5', slots.with(200, by(['A', 'B'], slots[200]))));
  expect(intervals.filter(({ subject }) => subject === 'signal:L5').map(({ confirmed }) => confirmed)).toEqual([
    false,
    true,
  ]);
});

test('lesser bad news from sites that have gone outlasts a run in which worse news hides it', () => {
  const poor = times(12, ...cnavSet({ uraEdIndex: 15 }).map((slot) => by(['B', 'C'], slot)));
  // Fewer sites cannot end it, so it stands for the hold time, into the block after a whole steady one.
  const frames = framesOf('L5', [...poor, ...times(11, ...cnavSet({ health: 1 })), ...times(20, ...cnavSet())]);
  const statuses = verdictsOf(judgeBothWays(frames, { holdSeconds: 300 }), 'signal:L5').map(([status]) => status);
  expect(statuses.slice(-3)).toEqual(['unhealthy', 'marginal', 'healthy']);
});

const orbit = orbitFromBroadcast({ toe: TOE, a: 26_560_000 }, START);
const record = { type: 'record', station: 'brdc', prn: PRN, message: 'CNAV', time: START + 1078, fitEnd: START + 7200, health: 0, uraIndices: [0, 0], alert: false, orbit }; // prettier-ignore

test('a healthy record that is sent during a run of bad news does not end it, then or later', () => {
  expect(verdictsOf(judgeBothWays([record]), 'signal:L5')).toEqual([['healthy', 1078]]);
  const result = judgeBothWays([record, ...framesOf('L2C', times(60, ...cnavSet({ health: 1 })))]);
  expect([verdictsOf(result, 'signal:L5'), result.skipped]).toEqual([[], 1]);
});

test.each([
  [
    'a poor URA',
    'L5',
    { uraEdIndex: 15 },
    message(10),
    [
      ['marginal', 'ura_index', 24],
      ['healthy', 1440],
    ],
  ],
  ["another signal's bit", 'L2C', { health: 1 }, message(11, { toe: TOE + 86_400 }), []],
])(
  'an older record does not follow %s that the first slot after a run ends',
  (_name, signal, values, ending, verdicts) => {
    const before = 1440 / FRAME_SECONDS[signal] - 4;
    const slots = [missed, missed, missed, ...times(before / 4, ...cnavSet(values)), ending];
    const result = judgeBothWays([record, ...framesOf(signal, slots)]);
    expect([verdictsOf(result, 'signal:L5'), result.skipped]).toEqual([verdicts, 1]);
  },
);

test("the hour of a run that turns out to be another satellite's is not judged", () => {
  const own = framesOf('L1CA', times(200, ...lnavSet()));
  // Five hours on, two sites have that orbit under another PRN. That is near enough only to the run's second hour.
  const rival = framesOf('L1CA', [
    ...times(3000, missed),
    ...times(4, ...lnavSet()).map((slot) => by(['B', 'C'], slot)),
  ]);
  const { intervals } = judgeBothWays([...own, ...rival.map((frame) => ({ ...frame, prn: PRN + 1 }))]);
  const healthy = intervals.filter(
    ({ prn, subject, status }) => prn === PRN && subject === 'signal:L1CA' && status === 'healthy',
  );
  expect(healthy.map(({ to }) => to - START < 3600 + 180)).toEqual([true]);
});

describe.each(SIGNALS)('a frame of %s that may go unread', (signal) => {
  const rules = RULES[signal];
  const frames = simulate({ start: START, stations: 1, prns: [11], elevationMask: -90, signals: [signal] }, 400)
    .filter(({ type }) => type === 'frame')
    .slice(-Math.max(2, rules.parts * 3));

  function flipped(bits: Bits, position: number): Bits {
    const changed = signal === 'L1CA' ? lnavData(bits) : [...bits];
    writeBits(changed, position, 1, 1 - readBits(changed, position, 1));
    return signal === 'L1CA' ? lnavOnAir(changed) : signal === 'L1C' ? sealCnav2(changed) : sealCnav(changed);
  }

  /** All that the fold makes of it, among the other parts of its set. */
  function meaningOf(signal: Signal, bits: Bits, time: number) {
    const { fields, part, alarms, conditions, alert } = rules.read(bits, time, 'sps-ps');
    if (part === null) return { alarms, conditions, alert, isReadable: fields !== null };
    const set = Array.from({ length: rules.parts }, (_, index) =>
      index === part ? bits : frames.find((frame) => rules.routinePart(frame.bits) === index).bits,
    );
    const read = set.map((each) => rules.read(each, time, 'sps-ps').fields);
    const agreed = rules.agreements.map(({ values }) => values[part] && readField(fields, values[part].field));
    return {
      part,
      alarms,
      conditions,
      alert,
      agreed,
      unusable: rules.unusable(read, time),
      ...ephemerisOf(signal, set, time),
    };
  }

  test('means what the frame that it repeats does, whichever bit differs', () => {
    let repeats = 0;
    for (const { bits, time } of frames) {
      const [part, meaning] = [rules.routinePart(bits), meaningOf(signal, bits, time)];
      expect(part).toBe(rules.read(bits, time, 'is-gps').part);
      for (let position = 1; position <= FRAME_BITS[signal]; position++) {
        const other = checkFrame(signal, flipped(bits, position));
        if (!other.valid || rules.routinePart(other.bits) !== part) continue;
        if (part !== null && !rules.isRepeat(other.bits, bits)) continue;
        expect(meaningOf(signal, other.bits, time), `bit ${position}`).toEqual(meaning);
        repeats++;
      }
    }
    expect(repeats).toBeGreaterThan(20 * frames.length);
  });
});
