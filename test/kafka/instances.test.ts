import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Simulation } from '#simulator';
import { readTransitions } from '#store';
import { assessedHistory } from '../../libs/store/store.testkit.js';
import { startProxy } from '../support/kafka-proxy.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually, runNavhealth, startNavhealth } from '../support/processes.js';
import { deliver, drained, freshDatabase, historyIn, now, openClient, startProjection } from './projection.testkit.js';
import { openConsumer, openSink } from './transport.testkit.js';

describe.skipIf(lacksKafka())('a group of projection instances', () => {
  const start = 1_460_000_000;
  const stopped = { kind: 'untrackable', prn: 11, signal: 'L1CA', from: start + 150 } as const;
  const scenario = { start, stations: 24, signals: ['L1CA'], faults: [stopped] } as const;

  test('a lagging partition does not look like a silent satellite, and a silent one still alarms', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const { database } = await startProjection(url, { kafka: kafka.settings });
    const [sink, client] = [openSink(kafka.settings), openClient(kafka.settings)];
    const simulation = new Simulation(scenario);
    const [early, late] = [simulation.advanceTo(start + 90), simulation.advanceTo(start + 300)];
    const alarmed = async () =>
      (await readTransitions(database, '0', 10_000))
        .filter(({ reasons }) => reasons.some(({ code }) => code === 'untrackable'))
        .map(({ prn }) => prn);
    await sink.publish(deliver(early));
    await drained(kafka, url);

    let giveUp: () => void;
    const stuck = new Promise<void>((resolve) => (giveUp = resolve));
    const { consumer } = openConsumer(kafka.settings, () => stuck.then(() => Promise.reject(new Error('given up'))));
    await eventually(() => consumer.isMember);
    await sink.publish(deliver(late));
    await eventually(
      async () => (await client.progress()).filter(({ committed, end }) => committed < end).length === 2,
    );
    // Time for several checks of the group's progress, none of which may start the watch.
    await sleep(2000);
    expect(await alarmed()).toEqual([]);

    const leaving = consumer.stop();
    giveUp();
    await leaving;
    await drained(kafka, url);
    expect(new Set(await alarmed())).toEqual(new Set([11]));
    expect(await historyIn(url)).toEqual(assessedHistory([...early, ...late]));
  });

  test('loses nothing when one is killed, one is stopped and the database is cut off', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const proxy = await startProxy();
    onTestFinished(() => proxy.close());
    proxy.forwardTo(Number(new URL(url).port));
    const env = { ...kafka.env, DATABASE_URL: Object.assign(new URL(url), { port: proxy.port }).href };
    expect(await runNavhealth(['migrate'], { env })).toMatchObject({ code: 0 });
    const [first, second] = await Promise.all([1, 2].map(() => startNavhealth(['project'], { env })));
    const sink = openSink(kafka.settings);
    const simulation = new Simulation({ ...scenario, start: now() - 7200, faults: [] });
    simulation.inject({ kind: 'alert_flag', prn: 5, from: simulation.time + 100, to: simulation.time + 300 });
    const sent = [];
    const publishMinute = async () => {
      for (let step = 0; step < 5; step++) {
        sent.push(simulation.advanceTo(simulation.time + 12));
        await sink.publish(deliver(sent.at(-1)));
      }
    };

    await publishMinute();
    await drained(kafka, url);
    await publishMinute();
    await first.kill();
    await publishMinute();
    await drained(kafka, url);

    proxy.forwardTo(1);
    await publishMinute();
    proxy.cut();
    await publishMinute();
    await eventually(() => second.stderr().includes('the commit failed'));
    proxy.forwardTo(Number(new URL(url).port));

    const third = await startNavhealth(['project'], { env });
    await publishMinute();
    expect(await second.stop()).toMatchObject({ code: 0 });
    await publishMinute();
    await drained(kafka, url);
    expect(await third.stop()).toMatchObject({ code: 0 });

    expect(await historyIn(url)).toEqual(assessedHistory(sent.flat()));
    expect(await kafka.read('dead-letters')).toEqual([]);
    const firstSeen = new Set((await kafka.read('transitions')).map(({ value }) => JSON.parse(value).cursor));
    const stored = await query<{ cursor: string }>(url, 'SELECT cursor FROM transition ORDER BY cursor');
    expect([...firstSeen]).toEqual(stored.map(({ cursor }) => cursor));
  });
});

test('project says what it needs when no broker is named', async () => {
  const { code, stderr } = await runNavhealth(['project']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('KAFKA_BROKERS')]);
});
