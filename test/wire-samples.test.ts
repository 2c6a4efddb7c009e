import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createReader, InputError } from '#formats';
import { fromUnixMs } from '#gps';
import type { Observation } from '#health';
import { decodeDeliveries } from '#messaging';
import { encodeKeyedDeliveries } from '../libs/messaging/encode-deliveries.js';
import { lacks, SHARED } from './support/requirements.js';

function read(path: string): Observation[] {
  const reader = createReader({ station: 'sample', now: () => fromUnixMs(Date.UTC(2026, 11)) });
  try {
    return reader.push(readFileSync(path)).concat(reader.end());
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

const withSortedKeys = (_: string, value: unknown) =>
  value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;
const asSet = (observations: Observation[]) =>
  new Set(observations.map((each) => JSON.stringify(each, withSortedKeys)));

describe.skipIf(lacks('shared'))('the wire format neither refuses nor changes what the readers give', () => {
  test.each(['captures', 'archive', 'notices'])('real %s', (kind) => {
    const folder = join(SHARED, 'data', kind);
    let count = 0;
    for (const name of readdirSync(folder)) {
      const observations = read(join(folder, name));
      const messages = encodeKeyedDeliveries([{ receivedAt: 0, live: false, observations }]);
      const arrived = messages.flatMap(({ value }) => decodeDeliveries(value)).flatMap((each) => each.observations);
      const texts = asSet(arrived);
      expect(
        [...asSet(observations)].find((text) => !texts.has(text)),
        name,
      ).toBeUndefined();
      expect(arrived.length, name).toBe(observations.length);
      count += arrived.length;
    }
    expect(count).toBeGreaterThan(20);
  });
});
