import { expect, test } from 'vitest';
import { csvRows, wantsCsv } from './csv.js';

test.each([
  ['roof', 'roof'],
  ['sim-01', 'sim-01'],
  ['a,"b"\nc', '"a,""b""\nc"'],
  ['=1+1', "'=1+1"],
  [' +1', "' +1"],
  ['-1', "'-1"],
  ['@sum', "'@sum"],
  ['a;=1', `"a;'=1"`],
  [-1, '-1'],
  [false, 'false'],
  [null, ''],
])('the cell %j is written %s', (cell, text) => {
  expect(csvRows([[cell, 1]])).toBe(`${text},1\r\n`);
});

test.each([
  [undefined, '*/*', false],
  [undefined, 'Text/CSV; header=present', true],
  [undefined, 'application/json, text/csv', false],
  [undefined, 'application/json;q=0.5, text/csv', true],
  [undefined, 'text/csv, application/json', false],
  [undefined, 'text/csv; charset=latin1, */*', true],
  [undefined, 'text/csv; note="a, b;q=0"', true],
  [undefined, 'text/html; note="a,text/csv;"', false],
  [undefined, ';,=', false],
  [undefined, undefined, false],
  [undefined, 'text/csv;q=0', false],
  ['json', 'text/csv', false],
  ['csv', undefined, true],
])('format %s with Accept %s asks for CSV: %s', (format, accept, expected) => {
  expect(wantsCsv(format, accept)).toBe(expected);
});
