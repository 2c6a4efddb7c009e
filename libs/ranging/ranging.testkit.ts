import { gpsTime } from '#gps';
import { Assessment } from '#health';
import { RangingAssessment } from '#ranging';
import { Simulation } from '#simulator';

/** An odd hour, so that no routine cutover is near. */
export const START = gpsTime(2400, 3600);

/** Some hundred kilometres apart, so that they see the same satellites. */
export const SITES = ['a', 'b', 'c', 'd', 'e'].map((name, index) => ({
  name,
  position: { latitude: 48 + index, longitude: 11, height: 500 },
}));

export function simulated(scenario, seconds: number) {
  const simulation = new Simulation({ start: START, stations: SITES.slice(0, 3), signals: ['L1CA'], ...scenario });
  return simulation.advanceWithRangesTo(simulation.time + seconds);
}

/** The satellites that the first site measures at the start, the highest first. */
export const HIGHEST = simulated({}, 6)
  .find(({ type }) => type === 'epoch')
  .satellites.toSorted((a, b) => b.strength - a.strength)
  .map(({ prn }) => prn);

/** One of them that has all four signals. */
export const NEWEST = simulated({ signals: ['L1C'] }, 36).find(
  ({ type, prn }) => type === 'frame' && HIGHEST.slice(0, 8).includes(prn),
).prn;

/** As the projector takes them. */
export const asDelivery = (inputs, receivedAt: number, live = false) => ({
  ...{ receivedAt, live },
  observations: inputs.filter((each) => !isRanging(each)),
  ranging: inputs.filter(isRanging),
});

export const isRanging = ({ type }) => ['epoch', 'ionosphere', 'precise', 'antenna'].includes(type);

/** Takes observations and ranging inputs mixed. */
export function judged(inputs) {
  const [health, ranging] = [new Assessment(), new RangingAssessment()];
  health.add(inputs.filter((each) => !isRanging(each)));
  ranging.observe(inputs.filter((each) => !isRanging(each)));
  for (const input of inputs.filter(isRanging)) ranging.add(input);
  return ranging.finish(health.finish());
}

/** Adds metres to every code of each satellite, as `errorOf(prn, epoch)` says. */
export function withErrors(inputs, errorOf) {
  return inputs.map((input) => {
    if (input.type !== 'epoch') return input;
    const satellites = input.satellites.map((ranges) => {
      const codes = ['l1', 'l2p', 'l2c', 'l5'].filter((code) => ranges[code] !== undefined);
      const error = errorOf(ranges.prn, input) || 0;
      return { ...ranges, ...Object.fromEntries(codes.map((code) => [code, ranges[code] + error])) };
    });
    return { ...input, satellites };
  });
}

export function withCodes(inputs, ...codes: string[]) {
  const kept = (ranges) => Object.fromEntries(['prn', 'strength', ...codes].map((key) => [key, ranges[key]]));
  return inputs.map((input) => (input.type === 'epoch' ? { ...input, satellites: input.satellites.map(kept) } : input));
}

export const alarmsIn = ({ intervals }) => intervals.filter(({ state }) => state === 'suspect' || state === 'faulted');
export const problemsIn = ({ stations }) => stations.flatMap(({ problems }) => problems);
