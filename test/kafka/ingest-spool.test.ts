import { expect, test } from 'vitest';
import { decodeDeliveries } from '#messaging';
import { frameSet, offline, recording } from '../../apps/ingest/ingest.testkit.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { eventually, freePort, startNavhealth, temporaryFolder } from '../support/processes.js';

test.skipIf(lacksKafka())(
  'ingest starts without Kafka, and loses nothing to kill -9',
  { timeout: 180_000 },
  async () => {
    const kafka = await createKafka();
    const ubx = recording('ubx');
    const args = ['ingest', '--spool-dir', temporaryFolder()];
    const push = async (url, station) =>
      expect((await fetch(`${url}/v1/ingest?station=${station}`, { method: 'POST', body: ubx })).status).toBe(200);

    const cutOff = await startNavhealth(args, {
      env: { ...kafka.env, KAFKA_BROKERS: `127.0.0.1:${await freePort()}` },
    });
    await push(cutOff.url, 'roof');
    await cutOff.kill();

    const { url } = await startNavhealth(args, { env: kafka.env });
    await push(url, 'mast');
    await eventually(async () =>
      expect(await (await fetch(`${url}/metrics`)).text()).toContain('navhealth_spool_bytes 0\n'),
    );
    const deliveries = (await kafka.read('observations')).flatMap(({ value }) => decodeDeliveries(Buffer.from(value)));
    expect(frameSet(deliveries.flatMap(({ observations }) => observations))).toEqual(
      frameSet(['roof', 'mast'].flatMap((station) => offline(ubx, station).observations)),
    );
  },
);
