import { expect, test } from 'vitest';
import { checkFrame, clockOffset, distance, geodeticToEcef, gpsTime, lookAngles, satellitePosition } from '#gps';
import { simulate, Simulation } from '#simulator';
import { firstSets, framesIn } from '../gps/recordings.testkit.js';
import { START } from './judged.testkit.js';

const frames = (observations) => observations.filter(({ type }) => type === 'frame');
const allInView = { stations: 1, elevationMask: -90 };

test('frames do not depend on where a run starts or how it is stepped', () => {
  const faults = [
    { kind: 'noisy', station: 'sim-01' },
    { kind: 'orbit_jump', prn: 11, from: START + 50 },
  ];
  const scenario = { stations: 2, elevationMask: -90, prns: [9, 11], faults };
  const whole = frames(simulate({ ...scenario, start: START }, 400));
  const stepped = [...new Simulation({ ...scenario, start: START + 125.5 }).batchesTo(START + 400, 7)].flat();
  expect(frames(stepped)).toEqual(whole.filter(({ time }) => time > START + 125.5));
  expect(frames(simulate({ ...scenario, start: START, seed: 2 }, 400))).not.toEqual(whole);
});

test('a fault that is injected during a run acts as one that was planned', () => {
  const scenario = { ...allInView, start: START, prns: [11] };
  const fault = { kind: 'clock_jump', prn: 11, from: START + 100 };
  const simulation = new Simulation(scenario);
  const before = simulation.advanceTo(START + 90);
  simulation.inject(fault);
  expect([...before, ...simulation.advanceTo(START + 300)]).toEqual(simulate({ ...scenario, faults: [fault] }, 300));
});

test('each frame passes its check, is never repeated, and is shared between the stations', () => {
  const all = frames(simulate({ start: START, stations: 2, elevationMask: -90, prns: [11], cnavAlmanac: true }, 1500));
  const own = all.filter(({ station }) => station === 'sim-01');
  expect(own.length).toBe(250 + 250 + 125 + 83);
  for (const { signal, bits } of own) expect(checkFrame(signal, bits)).toEqual({ signal, bits, valid: true });
  expect(new Set(own.map(({ signal, bits }) => `${signal}${bits}`)).size).toBe(own.length);
  expect(new Set(all.map(({ bits }) => bits)).size).toBe(own.length);
});

test.each([0, 1024, 2400, 3500])('in week %i every ephemeris and almanac gives the true orbit', (week) => {
  const start = gpsTime(week, 604_800 - 3600);
  const simulation = new Simulation({ ...allInView, start, prns: [1, 9, 28] });
  const heard = framesIn(simulation.advanceTo(start + 750));
  const almanac = heard.flatMap(({ decoded }) => decoded.almanac ?? []).filter(({ orbit }) => orbit);
  const [legacy, modern] = ['L1CA', 'L5'].map((signal) => firstSets(heard, signal));
  for (const { prn, orbit } of simulation.satellites) {
    const error = (other) => distance(satellitePosition(orbit, start), satellitePosition(other.orbit, start));
    expect(error(legacy.get(prn))).toBeLessThan(0.5);
    expect(error(modern.get(prn))).toBeLessThan(0.5);
    expect(error(almanac.find((entry) => entry.prn === prn))).toBeLessThan(3000);
    expect(clockOffset(legacy.get(prn).clock, start)).toBeCloseTo(clockOffset(modern.get(prn).clock, start), 8);
    expect(Math.abs(distance(satellitePosition(orbit, start), [0, 0, 0]) - 26_560e3)).toBeLessThan(500e3);
  }
});

test('a station hears exactly the satellites above its mask', () => {
  const simulation = new Simulation({ start: START, stations: 30, elevationMask: 10, signals: ['L1CA'] });
  const heard = frames(simulation.advanceTo(START + 6));
  for (const { name, position } of simulation.stations) {
    const above = simulation.satellites.filter(
      ({ orbit }) => lookAngles(geodeticToEcef(position), satellitePosition(orbit, START + 6)).elevation >= 10,
    );
    expect(heard.filter(({ station }) => station === name).map(({ prn }) => prn)).toEqual(above.map(({ prn }) => prn));
    expect(above.length).toBeGreaterThanOrEqual(5);
  }
});
