import { describe, expect, test } from 'vitest';
import { fromGpsCalendar, towOf } from '#gps';
import { read } from './archive.testkit.js';

const TOC = fromGpsCalendar(2024, 3, 31, 0);

const header = (version: string, type = 'N: GNSS NAV DATA') =>
  `${version.padStart(9).padEnd(20)}${type.padEnd(40)}RINEX VERSION / TYPE\n${' '.repeat(60)}END OF HEADER\n`;

/** `changes` are by orbit line and field, such as '6.2'; null is blank. */
function record(changes: Record<string, number | null> = {}, { name = 'G07', lines = 7, width = 19 } = {}) {
  const values = { '2.2': 0.01, '2.4': 5153.6, '3.1': towOf(TOC), '4.1': 0.96, '6.1': 2, '7.1': -7182, ...changes };
  const field = (value) =>
    (value === null ? '' : value.toExponential(12).replace(/e(.)(\d)$/, 'D$10$2')).padStart(width);
  const orbit = Array.from({ length: lines }, (_, line) =>
    [1, 2, 3, 4].map((place) => `${line + 1}.${place}`).map((key) => field(key in values ? values[key] : line / 1e9)),
  );
  const epoch = `${name} 2024 03 31 00 00 00${field(1e-4).repeat(3)}`;
  return [epoch, ...orbit.map((fields) => `    ${fields.join('')}`.trimEnd())].join('\n') + '\n';
}

const lnav = (changes = {}, options = {}) => record({ '6.2': 0, '7.2': 4, ...changes }, options);
const readLnav = (changes, options?) => read(header('3.04') + lnav(changes, options)).records[0];

describe('an LNAV record', () => {
  test.each([
    [-7182, -7182],
    [604_800 - 3000, -3000],
    [600, 600],
    [0, -7200],
    [0.9999e9, -7200],
    [null, -7200],
    [-20_000, -7200],
    [7200, -7200],
  ])('sent at %s counts from toe %+d s', (written, offset) => {
    expect(readLnav({ '7.1': written }).time).toBe(TOC + offset);
  });

  test('of an upload, sent at an unknown time, does not start before the set that it replaced', () => {
    expect(readLnav({ '3.1': 604_784, '7.1': 0 })).toMatchObject({ time: TOC - 7200, orbit: { toe: TOC - 16 } });
  });

  test.each([
    [null, 1, 2],
    [0, 1, 2],
    [6, 1, 3],
    [1, 1, 3],
    [1, 240, 4],
  ])('with fit %s and IODC %d ends %d h after toe', (fit, iodc, hours) => {
    expect(readLnav({ '7.2': fit, '6.4': iodc }).fitEnd).toBe(TOC + hours * 3600);
  });

  test.each([
    [2.4, [0]],
    [2.82842707634, [1]],
    [4, [2]],
    [64, [8]],
    [4096, [14]],
    [8192, [15]],
    [0, [0]],
    [15, [15]],
    [null, []],
  ])('with accuracy %s has URA %j', (accuracy, indices) => {
    expect(readLnav({ '6.1': accuracy }).uraIndices).toEqual(indices);
  });

  test('with health 1 is unhealthy, as with 63', () => {
    expect([0, 1, 28, 63].map((health) => readLnav({ '6.2': health }).health)).toEqual([0, 63, 28, 63]);
  });

  test('reads the same in 20 columns, and with its last line blank', () => {
    expect(readLnav({}, { width: 20 })).toEqual(readLnav({}));
    expect(readLnav({ '7.1': null, '7.2': null, '7.3': null, '7.4': null })).toEqual(readLnav({ '7.1': 0 }));
  });
});

test('version 4 gives CNAV and CNV2, with an alert flag only where one is written', () => {
  const modern = { '5.3': -3, '6.1': -1, '6.2': 1 };
  const text = [
    `> EPH G07 CNAV\n${record({ ...modern, '8.1': -5000, '8.3': 4 }, { lines: 8 })}`,
    `> EPH G07 CNAV\n${record({ ...modern, '8.1': -5000, '8.3': null }, { lines: 8 })}`,
    `> EPH J02 CNAV\n${record(modern, { name: 'J02', lines: 8 })}`,
    `> EPH G07 CNV2\n${record({ ...modern, '9.1': -4000 }, { lines: 9 })}`,
  ];
  const { records, summary } = read(header('4.02') + text.join(''));
  expect(records.map(({ message, time, alert }) => [message, time - TOC, alert])).toEqual([
    ['CNAV', -5000, true],
    ['CNAV', -5000, undefined],
    ['CNV2', -4000, undefined],
  ]);
  expect(records[0]).toMatchObject({ health: 1, uraIndices: [-1, -3], fitEnd: TOC + 5700 });
  expect(summary.skipped).toEqual({ 'records of QZSS': 1 });
});

test.each([
  ['a lost line', (lines) => lines.toSpliced(6, 1), 3, 'only 6 of its 7'],
  ['a repeated line', (lines) => lines.toSpliced(5, 0, lines[5]), 9, 'repeated'],
  ['a blank health', () => lnav({ '6.2': null }).split('\n'), 3, 'health'],
  ['a damaged health', (lines) => lines.with(6, lines[6].replace(' 0.000', ' 0.x00')), 3, 'health'],
  ['a wrong orbit', () => lnav({ '2.4': 6493 }).split('\n'), 3, 'orbit'],
  ['no such day', (lines) => lines.with(0, lines[0].replace('03 31', '02 31')), 3, 'epoch'],
  ['a lost epoch line', (lines) => lines.slice(1), 3, 'epoch line'],
])('a record with %s is skipped with its line and cause', (_, damage, line, cause) => {
  const { records, summary } = read(header('3.04') + damage(lnav().split('\n')).join('\n') + lnav({}, { name: 'G08' }));
  expect(records.map(({ prn }) => prn)).toEqual([8]);
  expect(summary.problems).toEqual([{ line, cause: expect.stringContaining(cause) }]);
});

test.each([
  [header('3.04', 'OBSERVATION DATA    M'), 'RINEX observation file'],
  [header('2.11', 'METEOROLOGICAL DATA'), 'RINEX meteorological file'],
  [`${'3.0                 COMPACT RINEX FORMAT'.padEnd(60)}CRINEX VERS   / TYPE\n`, 'RINEX observation file'],
  [header('2.01', 'GLONASS NAV DATA') + lnav({}, { name: ' 7', lines: 3 }), 'navigation file of GLONASS'],
  [header('3.04') + lnav({}, { name: 'E11' }), 'navigation file of Galileo'],
  [header('3.04'), 'no GPS ephemeris'],
])('a file of another kind is named: %#', (text, name) => {
  expect(() => read(text)).toThrow(name);
});
