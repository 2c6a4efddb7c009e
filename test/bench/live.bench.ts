import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { formatUtc, fromUnixMs, toUnixMs } from '#gps';
import { byStation, createWriter, type Fault, Simulation, spreadStations } from '#simulator';
import { lacksKafka } from '../support/kafka.js';
import { eventually, freePort } from '../support/processes.js';
import {
  atMost,
  connectStations,
  framesStored,
  median,
  peaks,
  quantile,
  report,
  scaled,
  standalone,
  throughKafka,
  UBX_SIGNALS,
} from './bench.testkit.js';

/** Until every signal has a whole set, and the services have warmed up. */
const WARM_UP_SLOTS = 8;
/** A listener takes 4,096. */
const STATIONS_FOR_EACH_PORT = 4000;
const PROBES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/**
 * Every station sends its frames at the end of each slot, with no jitter to spread them. The first copy of a frame
 * decides its transition, so each probe satellite is heard by only one station, and those are spread from the start of
 * the burst to its very end. Their alert flags change in every slot.
 */
function network(start: number, count: number, slots: number) {
  const probeStations = PROBES.map((_, index) => Math.round((index * (count - 1)) / (PROBES.length - 1)));
  const stations = spreadStations(count).map((each, index) =>
    probeStations.includes(index) ? { ...each, elevationMask: -90 } : each,
  );
  const faults = PROBES.flatMap((prn) =>
    Array.from({ length: Math.ceil(slots / 2) }, (_, pair): Fault => {
      const from = start + 12 * pair + 6;
      return { kind: 'alert_flag', signal: 'L1CA', prn, from, to: from + 6 };
    }),
  );
  const simulation = new Simulation({ start, stations, signals: UBX_SIGNALS, faults });
  const writers = stations.map(() => createWriter('ubx'));
  return (time: number) => {
    const heard = byStation(simulation.advanceTo(time));
    return stations.map(({ name }, index) => {
      const probe = PROBES[probeStations.indexOf(index)];
      const own = (heard.get(name) ?? []).filter(
        (each) => each.type !== 'frame' || each.signal !== 'L1CA' || !PROBES.includes(each.prn) || each.prn === probe,
      );
      return { probe, bytes: writers[index](own), frames: own.filter(({ type }) => type === 'frame').length };
    });
  };
}

describe.each([
  ['1,000 through Kafka', { stations: 1000, minutes: 2, deploy: throughKafka, limitMs: 300 }],
  ['1,000 standalone', { stations: 1000, minutes: 2, deploy: standalone, limitMs: 500 }],
  ['5,000 standalone', { stations: 5000, minutes: 10, deploy: standalone, limitMs: 500 }],
])('%s', (name, { stations, minutes, deploy, limitMs }) => {
  test.skipIf(deploy === throughKafka && lacksKafka())('live stations', { timeout: 1_800_000 }, async () => {
    const [count, slots] = [scaled(stations, PROBES.length), WARM_UP_SLOTS + scaled(10 * minutes, 3)];
    const ports = await Promise.all(Array.from({ length: Math.ceil(count / STATIONS_FOR_EACH_PORT) }, freePort));
    const deployment = await deploy(ports.map((port) => `tcp-listen://127.0.0.1:${port}`));
    const sockets = await connectStations(count, ports);

    const sentAt = new Map<string, number>();
    const delays: number[] = [];
    const [stream] = await once(get(`${deployment.api.url}/v1/transitions/stream`), 'response');
    createInterface(stream)
      .on('error', () => undefined)
      .on('line', (line) => {
        if (!line.startsWith('data:')) return;
        const { prn, at, signal } = JSON.parse(line.slice('data:'.length));
        const sent = signal === 'L1CA' && sentAt.get(`${prn} ${at}`);
        if (sent) delays.push(performance.now() - sent);
        if (sent) sentAt.delete(`${prn} ${at}`);
      });

    const start = Math.ceil(fromUnixMs(Date.now()) / 6) * 6;
    const slotOf = network(start, count, slots);
    let frames = 0;
    for (let slot = 1; slot <= slots; slot++) {
      const time = start + 6 * slot;
      // Simulating takes processor time, so it waits until the burst before has been dealt with.
      await sleep(toUnixMs(time - 2) - Date.now());
      const sends = slotOf(time);
      await sleep(toUnixMs(time) - Date.now());
      for (const [index, send] of sends.entries()) {
        if (send.probe && slot > WARM_UP_SLOTS) sentAt.set(`${send.probe} ${formatUtc(time)}`, performance.now());
        sockets[index].write(send.bytes);
        frames += send.frames;
      }
    }
    await eventually(() => sentAt.size === 0, { timeoutMs: 600_000 });
    await eventually(async () => expect(await framesStored(deployment.database)).toBe(frames));
    const third = Math.floor(delays.length / 3);
    report(`Live stations, ${name}: frame sent to transition on SSE`, {
      'frames in each burst': frames / slots,
      'transitions timed': delays.length,
      'median, ms': median(delays),
      'p99, ms': atMost(limitMs, quantile(delays, 0.99)),
      'growth of the median from the first third to the last, ms': atMost(
        100,
        median(delays.slice(-third)) - median(delays.slice(0, third)),
      ),
      ...peaks(deployment),
    });
    stream.destroy();
  });
});
