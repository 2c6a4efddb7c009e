import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clockOffset, distance, fromGpsCalendar, satellitePosition } from '#gps';
import { Assessment } from '#health';
import { temporaryFolder } from '../../test/support/processes.js';
import { lacks } from '../../test/support/requirements.js';
import { CAPTURES, firstSets, framesIn, readCapture, SIGNAL_GENERATOR, THREE_SIGNALS } from './recordings.testkit.js';

const apart = (a, b, time) => distance(satellitePosition(a, time), satellitePosition(b, time));

/** How far each almanac orbit in the chosen frames is from that satellite's own LNAV ephemeris. */
function almanacErrors(frames, chosen) {
  const sets = firstSets(frames, 'L1CA');
  return frames
    .filter(({ decoded }) => chosen(decoded))
    .flatMap(({ decoded }) => decoded.almanac ?? [])
    .filter(({ prn, orbit }) => orbit && sets.has(prn))
    .map(({ prn, orbit }) => apart(orbit, sets.get(prn).orbit, sets.get(prn).time));
}

describe.skipIf(lacks('shared'))('on recordings', () => {
  test.each(['L2C', 'L5'])('the ephemeris and clock on %s agree with those on L1CA', (signal) => {
    const frames = framesIn(readCapture(THREE_SIGNALS));
    const legacy = firstSets(frames, 'L1CA');
    const modern = firstSets(frames, signal);
    expect(modern.size).toBeGreaterThan(3);
    for (const [prn, { orbit, clock, time }] of modern) {
      expect(apart(orbit, legacy.get(prn).orbit, time)).toBeLessThan(3);
      expect(Math.abs(clockOffset(clock, time) - clockOffset(legacy.get(prn).clock, time))).toBeLessThan(3e-9);
    }
  });

  test('LNAV almanacs are within a few kilometres of the ephemerides', () => {
    const errors = almanacErrors(framesIn(readCapture(THREE_SIGNALS)), ({ type }) => type === 'lnav_page');
    expect(errors.length).toBeGreaterThan(100);
    expect(Math.max(...errors)).toBeLessThan(5000);
  });

  // A reduced almanac rounds two angles to 2.8°, and assumes the inclination and a circle.
  test.each([
    [37, 100e3],
    [31, 2000e3],
    [12, 2000e3],
  ])('the almanac of type %i is within %i m of the ephemerides', (type, metres) => {
    const errors = almanacErrors(framesIn(readCapture(SIGNAL_GENERATOR)), ({ messageType }) => messageType === type);
    expect(errors.length).toBeGreaterThan(3);
    expect(Math.max(...errors)).toBeLessThan(metres);
  });
});

const TRACED_POSITION =
  /^4 (\d+)\/(\d+)\/(\d+) (\d+):(\d+):([\d.]+) sat= ?(\d+) rs= *(\S+) +(\S+) +(\S+) dts= *(\S+)/gm;

test.skipIf(lacks('shared', 'rtklib'))("positions and clocks agree with RTKLIB's", () => {
  const recording = '2008-05-26-legacy-sfrb.ubx';
  const run = { cwd: temporaryFolder(), stdio: 'ignore' } as const;
  execFileSync('convbin', ['-r', 'ubx', '-ti', '10', '-o', 'a.obs', '-n', 'a.nav', join(CAPTURES, recording)], run);
  execFileSync('rnx2rtkp', ['-p', '0', '-sys', 'G', '-x', '4', '-o', 'a.pos', 'a.obs', 'a.nav'], run);
  const trace = readFileSync(join(run.cwd, 'a.pos.trace'), 'utf8');
  const assessment = new Assessment();
  assessment.add(readCapture(recording));
  const sets = assessment.finish().claims.filter(({ kind }) => kind === 'data_set');

  const traced = [...trace.matchAll(TRACED_POSITION)].map((match) => match.slice(1).map(Number));
  const compared = traced.filter(([, , , , , , prn, x]) => prn <= 32 && x !== 0);
  expect(compared.length).toBeGreaterThan(50);
  for (const [year, month, day, hour, minute, second, prn, x, y, z, nanoseconds] of compared) {
    const time = fromGpsCalendar(year, month, day, hour * 3600 + minute * 60 + second);
    const [{ orbit, clock }] = sets
      .flatMap(({ transmitter, ephemeris }) => (transmitter === prn ? [ephemeris] : []))
      .sort((a, b) => Math.abs(a.orbit.toe - time) - Math.abs(b.orbit.toe - time));
    const [position, later] = [time, time + 1].map((each) => satellitePosition(orbit, each));
    // RTKLIB adds relativity, -2 r·v / c², and prints times to the microsecond, in which a satellite moves 4 mm.
    const earlier = satellitePosition(orbit, time - 1);
    const relativity =
      -position.reduce((sum, r, axis) => sum + r * (later[axis] - earlier[axis]), 0) / 299_792_458 ** 2;
    expect(distance(position, [x, y, z])).toBeLessThan(0.01);
    expect(Math.abs((clockOffset(clock, time) + relativity) * 1e9 - nanoseconds)).toBeLessThan(0.1);
  }
});
