import { expect, test } from 'vitest';
import { read, utc } from './archive.testkit.js';

function text(number: number, kind: string, fields: Record<string, string>) {
  const all = { 'NANU NUMBER': number, 'NANU DTG': '281200Z DEC 2024', SVN: '80', PRN: '01', ...fields };
  return [
    `NOTICE ADVISORY TO NAVSTAR USERS (NANU) ${number}`,
    'SUBJ: SVN80 (PRN01) <b>TEST</b>',
    `1.     NANU TYPE: ${kind}`,
    ...Object.entries(all).map(([key, value]) => `       ${key}: ${value}`),
    '2.  CONDITION: AS ABOVE.',
    '3.  POC: CIVILIAN - NAVCEN',
    '    MILITARY - GPS OPERATIONS CENTER\n',
  ].join('\n');
}

const when = (prefix: string, day: string, time: string, date: string) => ({
  [`${prefix} JDAY`]: day,
  [`${prefix} TIME ZULU`]: time,
  [`${prefix} CALENDAR DATE`]: date,
});
const START = when('START', '366', '2300', '31 DEC 2024');
const forecast = text(2024090, 'FCSTDV', { ...START, ...when('STOP', '001', '1100', '01 JAN 2025') });

test.each([
  ['UNUNOREF', { ...START, ...when('STOP', '366', '2400', '31 DEC 2024') }, '2024-12-31T23:00', '2025-01-01'],
  ['FCSTEXTD', { ...START, ...when('STOP', 'UFN', 'N/A', 'N/A') }, '2024-12-31T23:00', undefined],
  ['LAUNCH', { 'LAUNCH JDAY': '002', 'LAUNCH TIME ZULU': '0052' }, '2025-01-02T00:52', undefined],
  ['LEAPSEC', { SVN: 'N/A', PRN: 'N/A' }, undefined, undefined],
])('%s is read', (kind, fields, start, stop) => {
  const [notice] = read(text(2024091, kind, fields)).notices;
  expect([notice.kind, notice.start, notice.stop]).toEqual([kind, start && utc(start), stop && utc(stop)]);
});

test('mail around a notice, quoted or not, leaves it as it was', () => {
  const headers = 'From: list@navcen.example.gov\nSubject: NOTICE ADVISORY TO NAVSTAR USERS (NANU) 2024090\n\n';
  const mailbox = `${headers}${forecast}\n-- \nTo leave this list, reply.\n${headers}${forecast.replace(/^/gm, '> ')}`;
  const { notices, summary } = read(mailbox);
  const [clean] = read(forecast).notices;
  expect(clean).toMatchObject({ prn: 1, svn: 80, issued: utc('2024-12-28T12:00'), stop: utc('2025-01-01T11:00') });
  expect([notices, summary.problems]).toEqual([[clean, clean], []]);
});

test.each([
  [forecast.slice(0, forecast.indexOf('STOP')), 'has no readable stop'],
  [forecast.replace('PRN: 01', 'PRN: 99'), 'has no readable PRN'],
  [forecast.replace('2300', '2360'), 'has no readable start'],
  [forecast.replace('JAN 2025', 'JAN 2024'), 'stops before it starts'],
])('a bad notice is skipped with its cause, and the next is read: %#', (bad, cause) => {
  const { notices, summary } = read(`${bad}\n${text(2024092, 'USABINIT', START)}`);
  expect(notices.map(({ number }) => number)).toEqual([2024092]);
  expect(summary.problems).toEqual([{ line: 1, cause: `NANU 2024090 (FCSTDV) ${cause}` }]);
});
