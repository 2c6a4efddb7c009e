import { expect, test } from 'vitest';
import { numbersIn } from './fortran.js';

test.each([
  [' 0.469D-03-0.100d+02  .5E+01-.5e+00', [0.469e-3, -10, 5, -0.5]],
  ['0.499063314480-269 0.1+100', [0.49906331448e-269, 1e99]],
  ['1.25E-0091.5E+000-2.0E+001', [1.25e-9, 1.5, -20]],
  ['0.67E-0002 0.51E+0004', [0.0067, 5100]],
  ['63 4.0-100.5', [63, 4, -100.5]],
  ['0.6x3D+02 ***** 1', [NaN, NaN, 1]],
])('%s', (line, numbers) => {
  expect(numbersIn(line)).toEqual(numbers);
});
