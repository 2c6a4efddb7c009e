import { expect, onTestFinished, test } from 'vitest';
import { startIngest } from '../../ingest/ingest.testkit.js';
import { startApi } from '../api.testkit.js';

test("an API that runs apart lists ingest's sources, and says so if what it asks is no ingest service", async () => {
  const ingest = await startIngest();
  const api = await startApi({ ingestUrl: ingest.url });
  const misled = await startApi({ ingestUrl: api.url });
  onTestFinished(async () => void (await Promise.all([api.close(), misled.close()])));
  expect(await api.get('/v1/sources')).toEqual({ items: [], stationsFile: null });
  expect(await misled.request('/v1/sources')).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('ingest') },
  });
});
