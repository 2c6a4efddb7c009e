import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { distance, gpsTime } from '#gps';
import { createWriter, OUTPUT_FORMATS, simulate } from '#simulator';
import { temporaryFolder } from '../../../test/support/processes.js';
import { lacks } from '../../../test/support/requirements.js';
import { firstSets, framesIn, readBytes } from '../../gps/recordings.testkit.js';

const start = gpsTime(2400, 604_800 - 60);
const stations = [{ name: 'roof', position: { latitude: -33.5, longitude: -70.25, height: 612.3 } }];
const sent = simulate(
  { start, stations, elevationMask: -90, faults: [{ kind: 'noisy', station: 'roof', from: start + 40 }] },
  120,
);

test.each(OUTPUT_FORMATS)('%s gives back every frame bit for bit, failed ones too, and the position', (format) => {
  const read = readBytes(createWriter(format)(sent));
  const carried = sent.filter(({ type, signal }) => type === 'frame' && (format !== 'ubx' || signal !== 'L1C'));
  expect(carried.filter(({ valid }) => !valid).length).toBeGreaterThan(50);
  expect(read.filter(({ type }) => type === 'frame')).toEqual(carried);
  expect(distance(read.find(({ type }) => type === 'position').position, sent[0].position)).toBeLessThan(0.02);
});

test.each(OUTPUT_FORMATS)('%s is the same however the observations are batched', (format) => {
  const write = createWriter(format);
  const pieces = [sent.slice(0, 7), [], sent.slice(7, 500), sent.slice(500)].map(write);
  expect(Buffer.concat(pieces).equals(createWriter(format)(sent))).toBe(true);
});

test.skipIf(lacks('rtklib'))('RTKLIB converts the UBX to the ephemerides that we read from it', () => {
  const observations = simulate({ start: gpsTime(2400, 7200), stations, elevationMask: -90 }, 60);
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'a.ubx'), createWriter('ubx')(observations));
  execFileSync('convbin', ['-r', 'ubx', '-v', '3.03', '-n', 'a.nav', 'a.ubx'], { cwd, stdio: 'ignore' });
  const records = readFileSync(join(cwd, 'a.nav'), 'utf8')
    .split(/^G(?=\d\d )/m)
    .slice(1);

  const sets = firstSets(framesIn(observations), 'L1CA');
  expect(records.length).toBe(31);
  for (const record of records) {
    const numbers = record.match(/-?\d?\.\d{12}[DE][+-]\d\d/g).map((text) => Number(text.replace('D', 'E')));
    const { orbit, clock } = sets.get(parseInt(record));
    const { crs, deltaN, m0, cuc, e, cus, a, cic, omega0, cis, i0, crc, omega, omegaDot } = orbit;
    const ours = [
      clock.af0,
      clock.af1,
      crs,
      deltaN,
      m0,
      cuc,
      e,
      cus,
      Math.sqrt(a),
      14_400,
      cic,
      omega0,
      cis,
      i0,
      crc,
      omega,
      omegaDot,
    ];
    const theirs = [...numbers.slice(0, 2), ...numbers.slice(4, 19)];
    theirs.forEach((value, index) =>
      expect(Math.abs(value - ours[index])).toBeLessThanOrEqual(Math.abs(value) * 1e-11),
    );
  }
});
