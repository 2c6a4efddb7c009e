import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unitePeriods } from '#health';
import { foldStation, joinRanging, voteRanging } from '#ranging';

const STATIONS = ['a', 'b', 'c'];
const END = 3000;

const residual = (prn, metres) => ({ prn, metres, tolerance: 10, limit: 12, healthy: true, direction: [0, 0, 1] });
const zeros = [2, 3, 4, 5, 6].map((prn) => residual(prn, 0));
const EPOCHS = {
  good: [residual(1, 1), ...zeros],
  vague: [residual(1, 11), ...zeros],
  over: [residual(1, 20), ...zeros],
  worse: [residual(1, -30), ...zeros],
  missed: zeros,
  scattered: [1, 2, 3].map((prn) => residual(prn, 50)),
  few: [],
  lost: undefined,
};

/** From runs of `[kind, epochs, seconds before each]`. */
function epochsOf(runs, time = 0) {
  return runs.flatMap(([kind, count, step = 6]) =>
    Array.from({ length: count }, () => ({ time: (time += step), residuals: EPOCHS[kind] })),
  );
}

function judge(network, cuts = []) {
  const edges = [...new Set([0, ...cuts, END])].sort((a, b) => a - b);
  const [snapshots, intervals, problems] = [[], [], []];
  for (const [index, to] of edges.slice(1).entries()) {
    const period = { from: edges[index], to };
    const readings = network.flatMap((epochs, at) => {
      const within = epochs.filter(({ time }) => time >= period.from && time < to);
      const folded = foldStation(String(at), period, within, snapshots[at]);
      snapshots[at] = JSON.parse(JSON.stringify(folded.snapshot));
      problems.push(...folded.problems);
      return folded.readings.filter(({ prn }) => prn === 1);
    });
    intervals.push(...voteRanging(1, period, readings, (station) => station, intervals.at(-1)?.state));
  }
  const keys = [...new Set(problems.map(({ station, code }) => station + code))].sort();
  const united = keys.map((key) => [key, unitePeriods(problems.filter(({ station, code }) => station + code === key))]);
  return { intervals: joinRanging(intervals), problems: united };
}

const states = (...network) =>
  judge(network)
    .intervals.map(({ state, from }) => `${from} ${state}`)
    .slice(1);

test('however time is cut into periods, the history is the same', () => {
  const kind = fc.oneof(fc.constantFrom(...Object.keys(EPOCHS)), fc.constantFrom('good', 'over'));
  const run = fc.tuple(kind, fc.integer({ min: 1, max: 5 }), fc.constantFrom(6, 6, 6, 30, 120, 126));
  const network = fc.tuple(...STATIONS.map(() => fc.array(run, { minLength: 5, maxLength: 25 })));
  const cuts = fc.array(
    fc.nat(END / 6).map((slot) => slot * 6),
    { minLength: 20, maxLength: 90 },
  );
  const same = fc.property(network, cuts, (runs, at) => {
    const epochs = runs.map((each) => epochsOf(each));
    expect(judge(epochs, at)).toEqual(judge(epochs));
  });
  fc.assert(same, { seed: 1, numRuns: 60 });
});

test('a state stands while epochs alternate, and ends with three that contradict it', () => {
  const runs = [['over', 3], ['good', 2], ['over', 1], ['good', 2], ['over', 1], ['good', 3]]; // prettier-ignore
  expect(states(epochsOf(runs))).toEqual(['18 suspect', '72 nominal', '192 not_monitored']);
});

test('a missed epoch does not break a run, but a gap of over 120 s does', () => {
  expect(states(epochsOf([['over', 2], ['missed', 1], ['over', 1]]))).toEqual(['24 suspect', '144 not_monitored']); // prettier-ignore
  expect(states(epochsOf([['over', 9, 126]]))).toEqual([]);
});

test('sites that join need three epochs to end a fault', () => {
  const [bad, late] = [epochsOf([['over', 20]]), epochsOf([['good', 10]], 60)];
  expect(states(bad, bad, late, late, late).slice(0, 2)).toEqual(['18 faulted', '78 suspect']);
});

test('a station whose ranges disagree takes back its accusation, and is not heard for ten minutes', () => {
  const epochs = epochsOf([['over', 3], ['scattered', 3], ['over', 102]]); // prettier-ignore
  expect(states(epochs)).toEqual(['18 suspect', '36 not_monitored', '648 suspect', '768 not_monitored']);
  expect(judge([epochs]).problems).toEqual([['0ranges_disagree', [{ from: 36, to: 636 }]]]);
});
