import { expect, test } from 'vitest';
import { acceptsGzip } from './negotiation.js';

test.each([
  [undefined, false],
  ['', false],
  ['br, GZIP;q=0.1', true],
  ['gzip;q=0', false],
  ['*', true],
  ['*, gzip;q=0', false],
  ['br, identity', false],
])('Accept-Encoding %s takes gzip: %s', (header, expected) => {
  expect(acceptsGzip({ 'accept-encoding': header })).toBe(expected);
});
