import { expect, test } from 'vitest';
import { ggaSentence } from './gga.js';

const NOON = new Date('2026-04-18T12:35:19.7Z');

test.each([
  [{ latitude: 48.1173, longitude: 11.516667, height: 545.4 }, '4807.0380,N,01131.0000,E,1,10,1.0,545.4'],
  [{ latitude: -5.99999999, longitude: -0.05, height: -3 }, '0600.0000,S,00003.0000,W,1,10,1.0,-3.0'],
])('%j', (position, fields) => {
  const [, body, checksum] = /^\$(.*)\*([0-9A-F]{2})$/.exec(ggaSentence(position, NOON));
  expect(body).toBe(`GPGGA,123519.00,${fields},M,0.0,M,,`);
  expect([...body].reduce((sum, letter) => sum ^ letter.charCodeAt(0), parseInt(checksum, 16))).toBe(0);
});
