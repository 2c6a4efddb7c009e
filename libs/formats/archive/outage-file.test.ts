import { expect, test } from 'vitest';
import { parseUtc } from '#gps';
import { foldNotices, vehicleAt, vehicleSightings } from '#health';
import { read } from '../streams.testkit.js';

const stamp = (prefix: string, [year, day, hour]: number[]) =>
  `${prefix}_YEAR="${year}" ${prefix}_DOY="${day}" ${prefix}_HR="${hour}" ${prefix}_MIN="05" ${prefix}_SEC="00"`;
const entry = (tag: string, type: string, number: number, start: number[], end?: number[]) =>
  `<${tag} SVID="7" SVN="48" NAME="NANU" TYPE="${type}" REFERENCE="${number}" ${stamp('START', start)} ${end ? stamp('END', end) : ''} />`;
const file = (...entries: string[]) =>
  ['<?xml version="1.0"?>', '<GPSISFILE FILEID="SOF" SYSID="GPS" VERSION="2">', ...entries, '</GPSISFILE>'].join('\n');
const noticesOf = (text: string) => read(text).observations.map(({ notice }) => notice);

const summary = entry('HISTORICAL', 'FCSTSUMM', 2021012, [2021, 60, 10], [2021, 60, 15]);

test('an entry is a notice in UTC, however the XML is laid out', () => {
  const window = { start: parseUtc('2021-03-01T10:05Z'), stop: parseUtc('2021-03-01T15:05Z') };
  const layouts = [
    file(summary),
    file(summary).replaceAll('\n', ''),
    file(summary.replaceAll('" ', '"\r\n\t')).replaceAll('"', "'").toLowerCase(),
    file('<!-- old:', summary.replace('2021012', '2021011'), '-->', summary),
    `<!DOCTYPE GPSISFILE [\n<!ELEMENT HISTORICAL EMPTY>\n<!ATTLIST HISTORICAL\n SVID CDATA #REQUIRED>\n]>\n${file(summary)}`,
  ];
  for (const text of layouts) {
    expect(noticesOf(text)).toMatchObject([{ number: 2021012, kind: 'FCSTSUMM', prn: 7, svn: 48, ...window }]);
  }
});

test.each([
  [entry('HISTORICAL', 'UNUSABLE', 2018015, [1993, 296, 16], [2018, 79, 22]), 'no outage lasts over two years'],
  [entry('HISTORICAL', 'UNUSABLE', 2021001, [2021, 5, 1], [2021, 4, 1]), 'ends before it starts'],
  [entry('HISTORICAL', 'UNUSABLE', 2021001, [2021, 5, 1]), 'no readable end'],
  [entry('CURRENT', 'UNUSUFN', 2021001, [2021, 366, 1]), 'no readable start'],
  [summary.replace('SVID="7"', 'SVID="NAN"'), 'no readable SVID'],
  [summary.slice(0, 90), 'cut short'],
])('a bad entry is named and the rest is read: %#', (bad, cause) => {
  const { observations, summary: account } = read(file(bad, summary));
  expect([observations.length, account.problems]).toEqual([1, [{ line: 3, cause: expect.stringContaining(cause) }]]);
});

test("a later file's entry closes the forecast or open outage of an earlier one, though it cites none", () => {
  const earlier = file(
    entry('PREDICTED', 'FCSTDV', 2021010, [2021, 60, 9], [2021, 60, 21]),
    entry('CURRENT', 'UNUSUFN', 2021020, [2021, 90, 3]),
    entry('PREDICTED', 'FCSTMX', 2021021, [2021, 120, 9], [2021, 120, 21]),
  );
  const later = file(summary, entry('HISTORICAL', 'UNUSABLE', 2021022, [2021, 90, 3], [2021, 92, 0]));
  expect(foldNotices([...noticesOf(later), ...noticesOf(earlier)])).toMatchObject([
    { number: 2021010, state: 'ended', scheduled: true, to: parseUtc('2021-03-01T15:05Z') },
    { number: 2021020, state: 'ended', scheduled: false },
    { number: 2021021, state: 'forecast', scheduled: true },
  ]);
});

test("a new vehicle's outage from its launch ends the old vehicle's hold on the PRN only when it is over", () => {
  const fromLaunch = entry('HISTORICAL', 'UNUSABLE', 2021030, [2020, 200, 0], [2021, 100, 0]).replace(
    'SVN="48"',
    'SVN="77"',
  );
  const notices = noticesOf(file(entry('PREDICTED', 'FCSTUUFN', 2020090, [2020, 300, 0]), fromLaunch));
  expect(foldNotices(notices)[0].lapses).toBe(notices[1].stop);
  const svnAt = (day: string) => vehicleAt(vehicleSightings(notices, []), 7, parseUtc(day))?.svn;
  expect(['2020-09-01', '2020-11-01', '2021-05-01'].map(svnAt)).toEqual([undefined, 48, 77]);
});

test('the NANU itself outranks its entry', () => {
  const [listed] = noticesOf(file(summary));
  const own = { ...listed, issued: listed.stop, subject: 'SVN48', text: 'NANU' };
  expect(foldNotices([own, listed])[0].notices).toEqual([own]);
});
