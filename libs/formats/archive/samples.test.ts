import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { distance, satellitePosition } from '#gps';
import { blockOf, findMisfiled, foldNotices } from '#health';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import { read, sample, sampleText, utc } from './archive.testkit.js';

/** The GPS records, or almanac entries, in each file. */
const EXPECTED = {
  '046r_rnx.nav': 53,
  '20190529hiroshima.rtcm': 20,
  'BRD400DLR_S_20260680000_01D_MN.rnx.gz': 720,
  'BRDC00IGS_R_20223650000_01D_MN.rnx.gz': 437,
  'Example_GPS_Rinex400.n': 5,
  'GMSD7_20121014.rtcm3': 15,
  'HERT00GBR_R_20240920000_01D_GN.rnx.gz': 231,
  'brdc0010.22n': 422,
  'brdc1350.20n': 415,
  'brdc1360.20n': 418,
  'brdc2800.15n': 420,
  'brdc2800.15n.Z': 420,
  'brdc3050.12n': 423,
  'eph.rtcm': 32,
  'orekit_sem_862.al3': 31,
  'orekit_yuma_862.txt': 31,
  'test_input_sem387.txt': 30,
};

describe.skipIf(lacks('shared'))('public archives', () => {
  const filesIn = (folder: string) => readdirSync(join(SHARED, 'data', folder)).sort();
  const allNotices = () => filesIn('notices').map((name) => sampleText(`notices/${name}`));

  test('every archive is read whole, or named', () => {
    expect(filesIn('archive')).toEqual([...Object.keys(EXPECTED), 'q2019034.alm'].sort());
    expect(() => read(sample('archive/q2019034.alm'))).toThrow('This is a QZSS almanac');
  });

  test.each(Object.entries(EXPECTED))('%s', (name, count) => {
    const { records, almanacs, summary } = read(sample(`archive/${name}`));
    expect(summary.problems).toEqual([]);
    expect(records.length + almanacs.flatMap(({ entries }) => entries).length).toBe(count);
    const misfiled = [...findMisfiled(records)].map(([{ prn }, owner]) => [prn, owner]);
    expect(misfiled).toEqual(name.startsWith('brdc2800') ? [[10, 9]] : []);
  });

  test('.Z gives what the plain file gives, in any chunks, and stops at the expansion limit', () => {
    const compressed = sample('archive/brdc2800.15n.Z');
    expect(read(compressed, {}, 7).records).toEqual(read(sample('archive/brdc2800.15n')).records);
    expect(() => read(compressed, { maxExpandedBytes: 100_000 })).toThrow('limit of 100000 bytes');
  });

  test('RTCM is dated by its content, across the start of a week', () => {
    const { records } = read(sample('archive/GMSD7_20121014.rtcm3'));
    for (const { orbit } of records) expect(Math.abs(orbit.toe - utc('2012-10-14'))).toBeLessThanOrEqual(7300);
    expect(records).toHaveLength(15);
  });

  test('LNAV and CNAV records put a satellite in one place', () => {
    const [lnav, , cnav] = read(sample('archive/Example_GPS_Rinex400.n')).records.map(({ orbit }) => orbit);
    expect(distance(satellitePosition(lnav, cnav.toe), satellitePosition(cnav, cnav.toe))).toBeLessThan(5);
  });

  test('YUMA and SEM of one week agree, and the block of each SVN fits its configuration code', () => {
    const [yuma, sem] = ['yuma_862.txt', 'sem_862.al3'].map(
      (name) => read(sample(`archive/orekit_${name}`)).almanacs[0],
    );
    expect([yuma.time, sem.time]).toEqual([utc('2016-03-02T16:44:31'), utc('2016-03-02T16:44:31')]);
    sem.entries.forEach(({ prn, healthWord, orbit, svn, configuration }, index) => {
      expect(yuma.entries[index]).toMatchObject({ prn, healthWord });
      const places = [orbit, yuma.entries[index].orbit].map((each) => satellitePosition(each, sem.time));
      expect(distance(places[0], places[1])).toBeLessThan(500);
      expect({ IIA: 1, IIR: 1, 'IIR-M': 2, IIF: 3 }[blockOf(svn)]).toBe(configuration);
    });
  });

  test('the vehicles of a SEM almanac place it in its era, unless a date is given', () => {
    const timeOf = (options) => read(sample('archive/test_input_sem387.txt'), options).almanacs[0].time;
    expect(timeOf({})).toBe(utc('2007-01-27T19:50:10'));
    expect(timeOf({ date: utc('2026-09-01') })).toBe(utc('2026-09-12T19:50:06'));
  });

  test('a SEM record that has lost its health is not read from the lines after it', () => {
    const lines = sampleText('archive/orekit_sem_862.al3').split('\n');
    const { almanacs, summary } = read(lines.toSpliced(9, 1).join('\n'));
    expect(almanacs[0].entries).toEqual(read(lines.join('\n')).almanacs[0].entries.slice(2));
    expect(summary.problems).toEqual([{ line: 4, cause: 'only 29 of the 31 SEM records are whole' }]);
  });

  test('every NANU is read, alone or with the rest in one file', () => {
    const singly = allNotices().flatMap((text) => read(text).notices);
    expect(singly.map(({ number }) => `${number}.nnu`)).toEqual(filesIn('notices'));
    expect(read(allNotices().join('')).notices).toEqual(singly);
  });

  test('the NANUs fold into their outages', () => {
    const chains = foldNotices(read(allNotices().reverse().join('\n')).notices);
    const outages = chains.filter(({ state }) => state !== 'information');
    expect(outages.map(({ number, prn, state, scheduled }) => [number, prn, state, scheduled])).toEqual([
      [2021058, 22, 'decommissioned', false],
      [2022004, 14, 'ended', false],
      [2022039, 10, 'ended', true],
      [2022040, 25, 'cancelled', false],
      [2022041, 25, 'open', false],
      [2022065, 32, 'cancelled', true],
      [2022100, 29, 'ended', false],
      [2025001, 10, 'ended', true],
      [2026091, 15, 'ended', true],
      [2026092, 12, 'forecast', true],
      [2026093, 8, 'ended', true],
      [2026097, 18, 'forecast', true],
      [2026103, 21, 'ended', false],
    ]);
    expect(outages[0]).toMatchObject({ from: utc('2021-12-02T16:37'), lapses: utc('2022-01-26T21:40') });
    expect(outages[8]).toMatchObject({ from: utc('2026-10-27T16:17'), to: utc('2026-10-27T19:20') });
  });

  test('files of every kind may be joined into one', () => {
    const names = [
      'notices/2022001.nnu',
      'archive/046r_rnx.nav',
      'archive/orekit_sem_862.al3',
      'archive/orekit_yuma_862.txt',
    ];
    const { summary } = read([...names, ...names.toReversed()].map(sampleText).join('\n'));
    expect(summary).toMatchObject({ records: 106, almanacs: 4, notices: 2, problems: [] });
  });
});
