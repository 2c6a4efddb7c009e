import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY_SECONDS, gpsTime, SIGNALS, toUnixMs } from '#gps';
import type { Observation } from '#health';
import { type Fault, FAULT_KINDS, simulate, Simulation } from '#simulator';
import { assessedHistory, historyLines, openStore, replayFeed } from '../store.testkit.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 6);
const SEED = Number(process.env.PROPERTY_SEED ?? 705);

// The run crosses the end of a week, which is also a cutover and the edge of a partition.
const START = gpsTime(2400, 0) - 600;
const SECONDS = 1500;
const STATIONS = [0, 1, 2, 3].map((index) => ({
  name: `site-${index}`,
  position: { latitude: 48 + index, longitude: 9 - index, height: 300 },
}));
const PRNS = [
  ...new Set(
    simulate({ start: START, stations: STATIONS, elevationMask: 25 }, 6).flatMap((each) =>
      'prn' in each ? each.prn : [],
    ),
  ),
].slice(0, 4);

const period = fc
  .tuple(fc.integer({ min: 0, max: SECONDS }), fc.integer({ min: 6, max: 700 }))
  .map(([from, length]) => ({ from: START + from, to: START + from + length }));

const fault = fc
  .record({
    kind: fc.oneof(fc.constantFrom(...Object.keys(FAULT_KINDS)), fc.constantFrom('untrackable', 'dead', 'lying')),
    prn: fc.constantFrom(...PRNS),
    station: fc.constantFrom(...STATIONS.map(({ name }) => name)),
    signal: fc.option(fc.constantFrom(...SIGNALS), { nil: undefined, freq: 2 }),
    period,
  })
  .map(({ period, prn, station, ...rest }) => {
    const ofStation = ['lying', 'noisy', 'dead', 'jammed', 'wrong_prn', 'wrong_clock'].includes(rest.kind);
    return { ...rest, ...period, ...(ofStation ? { station } : { prn }) } as Fault;
  });

function observe(faults: readonly Fault[]): Observation[] {
  const simulation = new Simulation({ start: START, stations: STATIONS, prns: PRNS, l5Operational: true });
  for (const each of faults) {
    try {
      simulation.inject(each);
    } catch {
      // The drawn signal does not suit the drawn fault or satellite.
    }
  }
  return simulation.advanceTo(START + SECONDS);
}

const CUTS: Record<string, (observation: Observation, index: number) => unknown> = {
  byTime: (each) => 'time' in each && Math.floor(each.time / 78),
  byStationAndTime: (each) => `${each.station} ${'time' in each && Math.floor(each.time / 400)}`,
  byPartition: (each) => `${'prn' in each && each.prn} ${'time' in each && Math.floor(each.time / 500)}`,
  scattered: (_, index) => (Math.imul(index, 0x9e3779b1) >>> 8) % 9,
};

const arrival = fc.record({
  faults: fc.array(fault, { minLength: 4, maxLength: 14 }),
  cut: fc.constantFrom(...Object.keys(CUTS)),
  order: fc.infiniteStream(fc.noBias(fc.nat(1000))),
  deferWatch: fc.boolean(),
  // From the first, the second of the run's two hours is written loose for a while, and then packed.
  clock: fc.constantFrom(START + 3600, START + DAY_SECONDS),
});

test(
  'late, repeated and reordered input, through any projector, gives the history of assess',
  { timeout: 600_000 },
  async () => {
    const reasons = new Set<string>();
    const property = fc.asyncProperty(arrival, async ({ faults, cut, order, deferWatch, clock }) => {
      const draw = () => order.next().value as number;
      const observations = observe(faults);
      const groups = new Map<unknown, Observation[]>();
      observations.forEach((each, index) => {
        const key = CUTS[cut](each, index);
        (groups.get(key) ?? groups.set(key, []).get(key))?.push(each);
      });
      const batches = [...groups.values()]
        .flatMap((batch) => (draw() < 150 ? [batch, batch] : [batch]))
        .map((batch) => ({ batch, place: draw() }))
        .sort((a, b) => a.place - b.place);

      const store = await openStore(toUnixMs(clock));
      const snapshots = [];
      for (const { batch } of batches) {
        store.clock.ms += draw() < 100 ? 700_000 : 1000;
        const projector = draw() < 300 ? store.newProjector() : store.projector;
        await projector.commit(store.deliver(batch), { deferWatch });
        if (draw() < 100) await projector.packHour();
        if (draw() < 200) snapshots.push({ knownAt: new Date(store.clock.ms + 500), history: await store.history() });
      }
      store.clock.ms += 1000;
      const mark = await store.projector.watchMark();
      if (mark) await store.projector.watch(mark);

      const history = await store.history();
      expect(history).toEqual(assessedHistory(observations));
      expect(replayFeed(await store.feed())).toEqual(historyLines(history, store.now()));
      for (const snapshot of snapshots) expect(await store.history(snapshot.knownAt)).toEqual(snapshot.history);
      for (const interval of history) for (const { code } of interval.reasons) reasons.add(code);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
    expect([...reasons]).toEqual(expect.arrayContaining(['untrackable', 'not_in_configuration', 'incomplete_data']));
    expect(reasons.size).toBeGreaterThan(7);
  },
);
