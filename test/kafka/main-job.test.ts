import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MAX_PRN } from '#gps';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually, runNavhealth, startNavhealth } from '../support/processes.js';
import { lacks, SHARED } from '../support/requirements.js';
import { drained, freshDatabase } from './projection.testkit.js';

const RECORDING = join(SHARED, 'data', 'captures', '2026-04-18-l1-l2c-l5.ubx');

const subjectOf = ({ prn, signal, carrier }) => `${prn} ${signal} ${carrier}`;
const inOrder = (history) =>
  history.toSorted((a, b) => subjectOf(a).localeCompare(subjectOf(b)) || a.from.localeCompare(b.from));

describe.skipIf(lacksKafka() || lacks('shared'))('ingest, projection and API as separate processes', () => {
  test('turn a real recording into the history that assess gives', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const database = { DATABASE_URL: url };
    expect(await runNavhealth(['migrate'], { env: database })).toMatchObject({ code: 0 });
    const services = await Promise.all([
      startNavhealth(['api'], { env: database }),
      startNavhealth(['project'], { env: { ...database, ...kafka.env } }),
      startNavhealth(['ingest', `roof=${RECORDING}`], { env: kafka.env }),
    ]);
    const get = async (path: string) => (await fetch(services[0].url + path)).json();
    const historyOf = async (prn: number, after?: string) => {
      const { items, next } = await get(`/v1/satellites/${prn}/history${after ? `?after=${after}` : ''}`);
      return next === null ? items : [...items, ...(await historyOf(prn, encodeURIComponent(next)))];
    };
    const { history } = JSON.parse((await runNavhealth(['assess', '--json', '--station', 'roof', RECORDING])).stdout);
    expect(history.length).toBeGreaterThan(50);

    await eventually(async () => {
      await drained(kafka, url);
      const stored = await Promise.all(Array.from({ length: MAX_PRN }, (_, index) => historyOf(index + 1)));
      expect(inOrder(stored.flat())).toEqual(inOrder(history));
    });
    const { satellites } = await get('/v1/constellation?at=2026-04-18T22:00:00Z');
    expect(Object.fromEntries(satellites.map(({ prn, carriers }) => [prn, carriers]))).toMatchObject({
      5: { L5: { status: 'not_applicable' } },
      11: { L1: { status: 'healthy' }, L2: { status: 'healthy' }, L5: { status: 'unhealthy' } },
      13: { L2: { status: 'not_applicable' }, L5: { status: 'not_applicable' } },
    });
    expect(await kafka.read('dead-letters')).toEqual([]);
    for (const service of services) expect(await service.stop()).toMatchObject({ code: 0 });
  });
});
