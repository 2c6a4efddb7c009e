import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { read, utc } from './archive.testkit.js';

const lines = readFileSync(new URL('record-1024-weeks-early.19n', import.meta.url), 'utf8').split(/(?<=\n)/);
const [header, of2019, of1999] = [lines.slice(0, 3), lines.slice(3, 11), lines.slice(11)].map((part) => part.join(''));
const prnsIn = (records: string[], options = {}) =>
  read(header + records.join(''), options).records.map(({ prn }) => prn);

test('a record that lies 1,024 weeks from the rest is set aside with a warning, wherever it stands', () => {
  expect(read(header + of2019 + of1999).summary.warnings).toEqual([expect.stringMatching(/G08 .*1999.*1,024 weeks/)]);
  expect(prnsIn([of2019, of1999])).toEqual([7]);
  expect(prnsIn([of1999, of2019])).toEqual([7]);
  expect(prnsIn([of1999, of2019, of1999])).toEqual([8, 8]);
});

test('the date given decides instead, if it is of the same season', () => {
  expect(prnsIn([of2019, of1999], { date: utc('1999-08-25') })).toEqual([8]);
  expect(prnsIn([of2019, of1999], { date: utc('2008-01-01') })).toEqual([7]);
});

test('files that follow each other in one stream are judged apart', () => {
  expect(prnsIn([of2019, header, of1999])).toEqual([7, 8]);
});

test('a record keeps its clock, group delay and issue of data', () => {
  const [{ clock, tgd, issue, orbit }] = read(header + of2019).records;
  expect({ clock, tgd, issue }).toEqual({
    clock: { toc: orbit.toe, af0: 1e-4, af1: -2e-12, af2: 0 },
    tgd: -5e-9,
    issue: 50,
  });
});
