import { bitsFromHex, checkFrame } from '#gps';
import type { Delivery } from '#health';

const frame = checkFrame('L5', bitsFromHex('8b'.padEnd(75, '5'), 300));

/** Frames told apart by their number, from `first` on. */
export function delivery(first: number, count = 1, { station = 'roof', live = true } = {}): Delivery {
  const observations = Array.from({ length: count }, (_, index) => ({
    type: 'frame' as const,
    station,
    prn: 11,
    time: (first + index) * 6,
    ...frame,
  }));
  return { receivedAt: 1_776_000_000_000, live, observations };
}

export function numbersIn(deliveries: readonly Delivery[]): number[] {
  return deliveries.flatMap(({ observations }) => observations.map(({ time }) => time / 6));
}

export const distinct = (numbers: number[]) => [...new Set(numbers)].sort((a, b) => a - b);
export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
