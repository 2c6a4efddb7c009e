import { expect, test } from 'vitest';
import { Channels } from './channels.js';

test.each([1, 32, 33, 63])('a frame of PRN %i with no time follows the last one heard, as do the others', (prn) => {
  const channels = new Channels();
  const heard = [7, prn].map((each) => ({ prn: each, signal: 'L1C', time: 1800, bits: [each] }));
  for (const frame of heard) channels.heard(frame);
  const untimed = heard.map((frame) => ({ ...frame, time: 0 }));
  for (const frame of untimed) channels.placeAfter(frame, 1800);
  expect(untimed.map(({ time }) => time)).toEqual([1818, 1818]);
});
