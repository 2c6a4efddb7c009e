import { expect, test } from 'vitest';
import { DAY_SECONDS } from '#gps';
import { DELIVERY_SINK, type DeliverySink } from '#messaging';
import { simulate } from '#simulator';
import { readHead, readTransitions } from '#store';
import { assessedHistory } from '../libs/store/store.testkit.js';
import { deliver, freshDatabase, historyIn, metric, now, startProjection } from './kafka/projection.testkit.js';
import { eventually } from './support/processes.js';

const framesFrom = (start: number) => simulate({ start, stations: 2, prns: [11], elevationMask: -90 }, 60);

async function projectionWith(observations) {
  const url = await freshDatabase();
  const service = await startProjection(url);
  await service.app.get<DeliverySink>(DELIVERY_SINK).publish(deliver(observations, true));
  return { url, service };
}

test('without Kafka, what is published can be queried at once', async () => {
  const observations = framesFrom(now() - 3600);
  const { url, service } = await projectionWith(observations);
  expect(await historyIn(url)).toEqual(assessedHistory(observations));
  expect(await metric(service.url, 'navhealth_observations_projected_total')).toBe(observations.length);
  expect(await metric(service.url, 'navhealth_projection_latency_seconds_count')).toBe(1);
});

test('a verdict that runs out is announced though nothing more arrives', async () => {
  const { service } = await projectionWith(framesFrom(now() - 60 - 113));
  const { heartbeatAt } = await readHead(service.database);
  await eventually(async () => {
    const transitions = await readTransitions(service.database, '0', 1000);
    expect(transitions.findLast(({ signal }) => signal === 'L1CA')).toMatchObject({ status: 'unknown' });
    expect((await readHead(service.database)).heartbeatAt.getTime()).toBeGreaterThan(heartbeatAt.getTime());
  });
});

test('a profile other than that of the stored history is refused', async () => {
  const { url } = await projectionWith(framesFrom(now() - 3600));
  await expect(startProjection(url, { profile: 'sps-ps' })).rejects.toThrow('navhealth rebuild --profile sps-ps');
});

test('retention drops old frames and keeps their history', async () => {
  const observations = [...framesFrom(now() - 40 * DAY_SECONDS), ...framesFrom(now() - 3600)];
  const { url, service } = await projectionWith(observations);
  const oldest = async () => (await service.database.query('SELECT min(starts) FROM frame_block'))[0].min;
  expect(await oldest()).toBeLessThan(now() - 39 * DAY_SECONDS);

  await startProjection(url, { retentionDays: 2 });
  await eventually(async () => (await oldest()) > now() - DAY_SECONDS);
  expect(await historyIn(url)).toEqual(assessedHistory(observations));
});
