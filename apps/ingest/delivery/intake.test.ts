import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createReader } from '#formats';
import { frameSet, offline, recording, START } from '../ingest.testkit.js';
import { Batcher } from './batcher.js';
import { Intake } from './intake.js';

test('the event loop goes round within one small chunk that expands to many lines', async () => {
  const ubx = recording('ubx');
  const chunk = gzipSync(Buffer.concat([Buffer.alloc(400_000, ' \n'), ubx]));
  expect(chunk.length).toBeLessThan(4096);
  let expanded = 0;
  const reader = createReader({ station: 'roof', now: () => START, content: (bytes) => (expanded += bytes.length) });
  const seenFromOutside = new Set();
  const looking = setInterval(() => seenFromOutside.add(expanded), 0);

  const published = [];
  const intake = new Intake(new Batcher({ publish: async (batch) => void published.push(...batch) }), (each) => each);
  await intake.read({ chunks: Readable.from([chunk]), live: false }, reader).finally(() => clearInterval(looking));
  expect(frameSet(published.flatMap(({ observations }) => observations))).toEqual(
    frameSet(offline(ubx, 'roof').observations),
  );
  expect([...seenFromOutside].filter((bytes) => bytes > 0 && bytes < expanded).length).toBeGreaterThan(1);
});
