import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { distance, fromGpsCalendar } from '#gps';
import { lacks } from '../../../test/support/requirements.js';
import { read, sampleText } from '../archive/archive.testkit.js';
import { InputError } from '../model/reading.js';
import { fields, labelled, readRanging, SAVED_FORMS } from './ranging.testkit.js';

const NOON = fromGpsCalendar(2024, 3, 5, 43_200);
const MARKER = [4_000_000, 1_000_000, 4_850_000];
const PLACE = labelled(
  ['  4000000.0000  1000000.0000  4850000.0000', 'APPROX POSITION XYZ'],
  ['        1.5000        0.0000        0.0000', 'ANTENNA: DELTA H/E/N'],
);
const END = labelled(['', 'END OF HEADER']);
const COMPACT = (version) =>
  labelled([`${version}                 COMPACT RINEX FORMAT`, 'CRINEX VERS   / TYPE'], ['', 'CRINEX PROG / DATE']);
const text = (...parts) => `${parts.flat().join('\n')}\n`;

const HEAD_2 = labelled(
  ['     2.11           OBSERVATION DATA    M (MIXED)', 'RINEX VERSION / TYPE'],
  ['     6    L1    C1    L2    P2    S1    C5', '# / TYPES OF OBSERV'],
).concat(PLACE);
const HEAD_3 = labelled(
  ['     3.04           OBSERVATION DATA    M', 'RINEX VERSION / TYPE'],
  ['R    2 C1C L1C', 'SYS / # / OBS TYPES'],
  ['G    6 L1C C1C L2W', 'SYS / # / OBS TYPES'],
  ['       C2W S1C C5Q', 'SYS / # / OBS TYPES'],
).concat(PLACE);

/** G05 throughout, with L5 at first; a GLONASS satellite; and G12, which rises at the second epoch. */
const G05 = [
  [1, 21_000_000.125, 2, 21_000_003.5, 45, 21_000_004],
  [1, 21_000_100.125, 2, 21_000_103.5, 45, null],
  [1, 21_000_210.125, 2, 21_000_213.5, 46, null],
  [1, 21_000_331.125, 2, 21_000_334.5, 46, null],
  [1, 21_000_464.125, 2, 21_000_467.5, 46, null],
];
const G12 = [1, 24_000_000, null, null, 30, null];
const EXPECTED = G05.map(([, l1, , l2p, strength, l5], index) => ({
  type: 'epoch',
  station: 'file',
  time: NOON + 10 * index,
  satellites: [
    { prn: 5, l1, l2p, l5: l5 ?? undefined, strength },
    ...(index > 0 ? [{ prn: 12, l1: 24_000_000, strength: 30 }] : []),
  ],
}));
const seconds = (index) => (10 * index).toFixed(7).padStart(11);
const BODY_2 = G05.flatMap((values, index) => [
  ` 24  3  5 12  0${seconds(index)}  0  ${index ? '3  5R07G12' : '2  5R07'}`,
  ...[values, [1, 19e6], ...(index ? [G12] : [])].flatMap((row) => [fields(...row.slice(0, 5)), fields(row[5])]),
]);
const BODY_3 = G05.flatMap((values, index) => [
  `> 2024 03 05 12 00${seconds(index)}  0  ${index ? 3 : 2}`,
  `G05${fields(...values)}`,
  `R07${fields(19e6, 1)}`,
  ...(index ? [`G12${fields(...G12)}`] : []),
]);
const compactBody = (first, changes) => [
  [first, '', '3&1000 3&21000000125 3&2000 3&21000003500 3&45000 3&21000004000', '3&1000 3&19000000000'],
  [changes[0], '', '0 100000 0 100000 0', '0 0', '3&1000 3&24000000000   3&30000'],
  [changes[1], '', '0 10000 0 10000 1000', '0 0', '0 0   0'],
  [changes[2], '', '0 1000 0 1000 -2000', '0 0', '0 0   0'],
  [changes[3], '', '0 1000 0 1000 1000', '0 0', '0 0   0'],
].flat(); // prettier-ignore
const tens = (column) => ['2', '3', '4'].map((digit) => digit.padStart(column));
const FILES = {
  'version 2': text(HEAD_2, END, BODY_2),
  'version 3': text(HEAD_3, END, BODY_3),
  'version 4': text(HEAD_3, END, BODY_3).replace('3.04', '4.01'),
  'compact 1': text(
    COMPACT('1.0'),
    HEAD_2,
    END,
    compactBody('&24  3  5 12  0  0.0000000  0  2  5R07', ['                1              3      G12', ...tens(17)]),
  ),
  'compact 3': text(
    COMPACT('3.0'),
    HEAD_3,
    END,
    compactBody('> 2024 03 05 12 00  0.0000000  0  2      G05R07', [
      '                   1              3            G12',
      ...tens(20),
    ]),
  ),
};

describe.each(Object.entries(FILES))('%s', (_, file) => {
  test('gives the GPS pseudoranges, and the position of the antenna', () => {
    const { epochs, positions, summary } = readRanging(file);
    expect(epochs).toEqual(EXPECTED);
    expect(summary).toMatchObject({ problems: [], skipped: {}, ranging: { epoch: 5 } });
    expect(positions).toHaveLength(1);
    expect(distance(positions[0].position, MARKER)).toBeCloseTo(1.5, 3);
    expect(Math.hypot(...positions[0].position)).toBeGreaterThan(Math.hypot(...MARKER));
  });

  test.each(Object.entries(SAVED_FORMS))('reads the same with %s', (form, save) => {
    // In version 2 the last line is blank, and still counts.
    const isCut = form === 'no final line end' && file === FILES['version 2'];
    expect(readRanging(save(file), {}, 7).epochs).toEqual(EXPECTED.slice(0, isCut ? 4 : 5));
  });

  test('is refused for a caller who does not ask for ranges', () => {
    expect(() => read(file)).toThrow('RINEX observation file');
  });

  test('never throws but to refuse, whatever is cut out', () => {
    const cut = fc.property(fc.nat(file.length), fc.nat(90), (at, length) => {
      try {
        const { epochs } = readRanging(file.slice(0, at) + file.slice(at + length));
        expect(epochs.every(({ time, satellites }) => time > 0 && satellites.every(({ l1 }) => l1 !== 0))).toBe(true);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    });
    fc.assert(cut, { seed: 1, numRuns: 100 });
  });
});

test('more than twelve satellites continue on a second line in version 2', () => {
  const prns = Array.from({ length: 14 }, (_, index) => index + 1);
  const list = prns.map((prn) => `G${String(prn).padStart(2)}`).join('');
  const epoch = [` 24  3  5 12  0  0.0000000  0 14${list.slice(0, 36)}`, ' '.repeat(32) + list.slice(36)];
  const rows = prns.flatMap((prn) => [fields(1, 2e7 + prn), '']);
  const [{ satellites }] = readRanging(text(HEAD_2, END, epoch, rows)).epochs;
  expect(satellites).toEqual(prns.map((prn) => ({ prn, l1: 2e7 + prn })));
});

test('an event may change the types, the marker and the position; cycle slips are no epoch', () => {
  const event = labelled(
    ['G    1 C1W', 'SYS / # / OBS TYPES'],
    ['G   10  1 C1W', 'SYS / SCALE FACTOR'],
    ['HILL', 'MARKER NAME'],
    ['        0.0000        0.0000        0.0000', 'APPROX POSITION XYZ'],
  );
  const later = ['> 2024 03 05 12 01  0.0000000  6  1', `G05${fields(7)}`, '> 2024 03 05 12 01  0.0000000  0  1'];
  const file = text(HEAD_3, END, BODY_3, `>${' '.repeat(30)}4  4`, event, later, `G05${fields(22e7)}`);
  const { epochs, positions } = readRanging(file);
  expect(epochs.slice(5)).toEqual([
    { type: 'epoch', station: 'HILL', time: NOON + 60, satellites: [{ prn: 5, l1: 22e6 }] },
  ]);
  expect(positions.map(({ station }) => station)).toEqual(['file']);
  expect(readRanging(file, { forceStation: true }).epochs[5].station).toBe('file');
});

test('epochs in UTC are moved to GPS time, and a marker that is a placeholder names no station', () => {
  const more = labelled([`${' '.repeat(48)}GLO`, 'TIME OF FIRST OBS'], ['-Unknown-', 'MARKER NAME']);
  expect(readRanging(text(HEAD_3, more, END, BODY_3)).epochs[0]).toMatchObject({ station: 'file', time: NOON + 18 });
});

test.each([
  ['version 2', (lines) => lines.toSpliced(13, 1), [0, 2, 3, 4], 'lacks 1 of its lines'],
  ['version 3', (lines) => lines.toSpliced(12, 1), [0, 2, 3, 4], 'lacks 1 of its lines'],
  ['version 3', (lines) => lines.with(11, lines[11].slice(0, 28)), [0, 2, 3, 4], 'no number in its 14 columns'],
  ['compact 3', (lines) => lines.with(20, '0 1OOOO'), [0, 1], 'Hatanaka compression is damaged'],
  ['compact 3', (lines) => lines.with(20, '0 10000 0 10000 1000 5'), [0, 1], 'Hatanaka compression is damaged'],
])('damage to %s loses epochs, and misreads none', (name, damage, kept, cause) => {
  const { epochs, summary } = readRanging(damage(FILES[name].split('\n')).join('\n'));
  expect(epochs).toEqual(kept.map((index) => EXPECTED[index]));
  expect(summary.problems).toEqual([{ line: expect.any(Number), cause: expect.stringContaining(cause) }]);
});

describe.skipIf(lacks('shared'))('real files', () => {
  test('a Hatanaka file holds as many pseudoranges of each satellite as its header counts', () => {
    const file = sampleText('ranging/TLSE00FRA_R_20240011800_01H_30S_MO.crx.gz');
    const { epochs } = readRanging(file);
    const counted = [...file.matchAll(/^ {3}G(\d\d)(.{30}).*PRN \/ # OF OBS/gm)];
    expect(counted.length).toBeGreaterThan(10);
    for (const [, prn, counts] of counted) {
      const [l1, , l2p, l2c, l5] = counts.trim().split(/ +/).map(Number);
      const own = epochs.flatMap(({ satellites }) => satellites.filter((each) => each.prn === Number(prn)));
      expect(['l1', 'l2p', 'l2c', 'l5'].map((code) => own.filter((each) => each[code]).length)).toEqual([
        l1,
        l2p,
        l2c,
        l5,
      ]);
    }
  });

  test('navigation and observation files may be joined, and the first gives its ionosphere', () => {
    const navigation = sampleText('ranging/brdc0770.10n.gz');
    const { records, epochs, inputs } = readRanging(navigation + FILES['version 3'] + navigation);
    expect([records.length, epochs.length]).toEqual([812, 5]);
    expect(inputs[0]).toMatchObject({
      type: 'ionosphere',
      time: fromGpsCalendar(2010, 3, 18, 0),
      alpha: [0.1118e-7, 0.7451e-8, -0.596e-7, -0.596e-7],
      beta: [0.9011e5, 0, -0.1966e6, -0.6554e5],
    });
  });

  test.each([
    ['ranging/BRDC00IGS_R_20240010000_01D_MN.rnx.gz', 1.7695e-8, 1.3107e5],
    ['archive/BRD400DLR_S_20260680000_01D_MN.rnx.gz', 2.421438694e-8, -65_536],
  ])('%s gives its ionosphere', (path, alpha0, beta3) => {
    const file = sampleText(path);
    const [{ alpha, beta }] = readRanging(
      file.slice(0, Math.max(file.indexOf('> ION G19'), file.search(/^G01 /m)) + 9000),
    ).inputs;
    expect([alpha[0], beta[3]]).toEqual([alpha0, beta3]);
  });
});
