import { afterEach, expect, test, vi } from 'vitest';
import { Progress } from './progress.js';
import { formatTable } from './table.js';
import { formatBytes, formatDuration } from './text.js';

afterEach(() => vi.useRealTimers());

test('a table aligns its columns, and shows control characters as text', () => {
  const rows = [
    ['roof\x1b[2J\n', '7'],
    ['\u202emast', '1000'],
  ];
  expect(formatTable(['Station', 'Frames'], rows, { alignRight: ['Frames'] }).split('\n')).toEqual([
    'Station              Frames',
    'roof\\u001b[2J\\u000a       7',
    '\\u202emast             1000',
  ]);
});

test('a table fits any window, and loses no cell', () => {
  const headings = ['PRN', 'From', 'Stations', 'Reasons'];
  const rows = [['G05', '2026-04-18T22:00:00Z', 'roof, mast', 'the health word of subframe 1 is not zero']];
  const lines = (width: number) => formatTable(headings, rows, { width }).split('\n');
  expect(lines(65).slice(1)).toEqual([
    'G05  2026-04-18T22:00:00Z  roof, mast  the health word of',
    '                                       subframe 1 is not zero',
  ]);
  expect(lines(34)).toEqual([
    'PRN  From',
    'G05  2026-04-18T22:00:00Z',
    '    Stations: roof, mast',
    '    Reasons: the health word of',
    '    subframe 1 is not zero',
  ]);
  for (let width = 30; width < 90; width++) {
    expect(lines(width).filter((line) => line.length > width)).toEqual([]);
    for (const cell of rows[0]) expect(lines(width).join(' ').replace(/ +/g, ' ')).toContain(cell);
  }
});

test('durations and sizes take a fitting unit', () => {
  expect([42, 65, 3600, 90_000].map(formatDuration)).toEqual(['42s', '1m 05s', '1h 00m', '1d 01h']);
  expect([999, 1000, 2_946_952].map(formatBytes)).toEqual(['999 B', '1.0 kB', '2.9 MB']);
});

test.each([
  [true, ['\r\x1b[K[############------------]  50%  500 B  day.ubx', '\r\x1b[K']],
  [false, []],
])('progress shows only once the work has taken a while, on a terminal: %s', (isTTY, expected) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const written = [];
  const progress = new Progress(1000, { isTTY, columns: 80, write: (text) => written.push(text) > 0 });
  progress.advance(250, 'day.ubx');
  vi.advanceTimersByTime(600);
  progress.advance(250, 'day.ubx');
  progress.clear();
  expect(written).toEqual(expected);
});
