import { describe, expect, test } from 'vitest';
import { fromGpsCalendar } from '#gps';
import { blockOf } from '#health';
import { assignmentsOf } from '#ranging';
import { lacks } from '../../../test/support/requirements.js';
import { read, sample } from '../archive/archive.testkit.js';
import { labelled, readRanging, SAVED_FORMS } from './ranging.testkit.js';

const MIDNIGHT = fromGpsCalendar(2024, 3, 5, 0);
const state = (name, values, flags = '') =>
  `P${name}${values.map((value) => value.toFixed(6).padStart(14)).join('')}${flags}`;

const SP3 = `${[
  '#dP2024  3  5  0  0  0.00000000       2 ORBIT IGS20 HLM  XYZ',
  '## 2304 172800.00000000   900.00000000 60374 0.0000000000000',
  '+    5   G01G02G03G04R01',
  '%c M  cc GPS ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc',
  '%c cc cc ccc ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc',
  '/* PCV:IGS20_2303 OL/AL:FES2014b NONE     Y  ORB:CMB CLK:CMB',
  '*  2024  3  5  0  0  0.00000000',
  state('G01', [15_000, -21_000, 5000.5, 250]),
  state('G02', [26_000, 1000, 2000, 999_999.999999]),
  state('G03', [0, 0, 0, 999_999.999999]),
  state('G04', [26_000, 1000, 2000, 1], `${' '.repeat(15)}P   P`),
  state('R01', [25_000, 1000, 2000, 1]),
  '*  2024  3  5  0 15  0.00000000',
  state('  1', [16_000, -20_000, 6000, -125]),
  'EOF',
].join('\n')}\n`;

const antenna = (name, more, up) => [
  ...labelled(['', 'START OF ANTENNA'], [name, 'TYPE / SERIAL NO'], ...more),
  ...['G01', 'G02'].flatMap((frequency, index) =>
    labelled(
      [`   ${frequency}`, 'START OF FREQUENCY'],
      [`    394.00      0.00   ${up[index]}`, 'NORTH / EAST / UP'],
      [`   ${frequency}`, 'END OF FREQUENCY'],
      [`   ${frequency}`, 'START OF FREQ RMS'],
      ['      0.00      0.00      1.00', 'NORTH / EAST / UP'],
      [`   ${frequency}`, 'END OF FREQ RMS'],
    ),
  ),
  ...labelled(['', 'END OF ANTENNA']),
];
const DATES = [
  ['  2024     3     5     0     0    0.0000000', 'VALID FROM'],
  ['IGS20_2303', 'SINEX CODE'],
];
const ANTEX = `${[
  ...labelled(['     1.4            M', 'ANTEX VERSION / SYST'], ['', 'END OF HEADER']),
  ...antenna('BLOCK IIF           G01                 G063      2011-036A', DATES, ['1500.00', '1250.00']),
  ...antenna('TRM59800.00     NONE', [], ['90.00', '120.00']),
].join('\n')}\n`;

test('SP3 gives measured GPS states only, and no clock where it has none', () => {
  const head = { type: 'precise', station: 'file', antennaModel: 'IGS20_2303' };
  const first = [
    { prn: 1, position: [15e6, -21e6, 5_000_500], clock: 250e-6 },
    { prn: 2, position: [26e6, 1e6, 2e6] },
  ];
  expect(readRanging(SP3).inputs).toEqual([
    { ...head, time: MIDNIGHT, satellites: first },
    { ...head, time: MIDNIGHT + 900, satellites: [{ prn: 1, position: [16e6, -20e6, 6e6], clock: -125e-6 }] },
  ]);
  expect(readRanging(SP3.replace('cc GPS', 'cc UTC')).inputs[0].time).toBe(MIDNIGHT + 18);
});

test.each([
  ['a lost epoch line', SP3.replace(/\* .* 15 .*\n/, ''), 'an epoch line is missing'],
  ['a cut clock', SP3.slice(0, -12), 'no GPS position and clock'],
])('SP3 with %s reports it', (_, damaged, cause) => {
  const { inputs, summary } = readRanging(damaged);
  expect(inputs).toEqual(readRanging(SP3).inputs.slice(0, 1));
  expect(summary.problems[0].cause).toContain(cause);
});

test('ANTEX gives the antennas of GPS satellites', () => {
  expect(readRanging(ANTEX).inputs).toEqual([
    {
      type: 'antenna',
      station: 'file',
      prn: 1,
      svn: 63,
      block: 'IIF',
      model: 'IGS20_2303',
      from: MIDNIGHT,
      offsets: [1.5, 1.25],
    },
  ]);
  expect(() => readRanging(ANTEX.replace('1250.00', ''))).toThrow('the antenna of G01 lacks');
});

describe.each([
  ['SP3', SP3],
  ['ANTEX', ANTEX],
])('%s', (_, file) => {
  test.each(Object.entries(SAVED_FORMS))('reads the same with %s', (_, save) => {
    expect(readRanging(save(file), {}, 11).inputs).toEqual(readRanging(file).inputs);
  });

  test('is refused for a caller who does not ask for it', () => {
    expect(() => read(file)).toThrow(/unknown format(?!.*SP3)/);
    expect(() => readRanging('Neither of the two')).toThrow(/unknown format.*SP3, ANTEX/);
  });
});

test.skipIf(lacks('shared'))("our table of blocks agrees with the IGS's ANTEX file on every vehicle", () => {
  const antennas = readRanging(sample('ranging/igs14_sats_only.atx.gz')).inputs;
  expect(new Set(antennas.map(({ svn }) => svn)).size).toBeGreaterThan(70);
  expect(assignmentsOf(antennas).filter(({ svn, block }) => blockOf(svn) !== block)).toEqual([]);
});
