import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { formatUtc, fromUnixMs, toUnixMs } from '#gps';
import { byStation, createWriter, type Fault, Simulation, spreadStations } from '#simulator';
import { lacksKafka } from '../support/kafka.js';
import { eventually, freePort } from '../support/processes.js';
import {
  framesStored,
  median,
  peaks,
  quantile,
  report,
  standalone,
  throughKafka,
  UBX_SIGNALS,
} from './bench.testkit.js';

const STATIONS = 1000;
const SLOTS = Number(process.env.BENCH_SLOTS ?? 28);
/** Until every signal has a whole set, and the services have warmed up. */
const WARM_UP_SLOTS = 8;
const PROBES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/**
 * Every station sends its frames at the end of each slot, with no jitter to spread them. The first copy of a frame
 * decides its transition, so each probe satellite is heard by only one station, and those are spread from the start of
 * the burst to its very end. Their alert flags change in every slot.
 */
function network(start: number) {
  const probeStations = PROBES.map((_, index) => Math.round((index * (STATIONS - 1)) / (PROBES.length - 1)));
  const stations = spreadStations(STATIONS).map((each, index) =>
    probeStations.includes(index) ? { ...each, elevationMask: -90 } : each,
  );
  const faults = PROBES.flatMap((prn) =>
    Array.from({ length: SLOTS / 2 }, (_, pair): Fault => {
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
  ['standalone', standalone, () => false],
  ['through Kafka', throughKafka, lacksKafka],
])('%s', (name, deploy, isLacking) => {
  test.skipIf(isLacking())('1,000 live stations', { timeout: 1_800_000 }, async () => {
    const port = await freePort();
    const deployment = await deploy([`tcp-listen://127.0.0.1:${port}`]);
    const sockets = [];
    // A listener names a station after its address, so each connects from a loopback address of its own.
    for (let index = 0; index < STATIONS; index++) {
      const socket = connect({
        host: '127.0.0.1',
        port,
        localAddress: `127.1.${index >> 7}.${(index & 127) + 1}`,
        noDelay: true,
      });
      await once(socket, 'connect');
      sockets.push(socket);
    }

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
    const slotOf = network(start);
    let frames = 0;
    for (let slot = 1; slot <= SLOTS; slot++) {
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
    await eventually(() => sentAt.size === 0);
    await eventually(async () => expect(await framesStored(deployment.database)).toBe(frames));
    const third = Math.floor(delays.length / 3);
    report(`1,000 live stations, ${name}: frame sent to transition on SSE (target p99 under 500 ms)`, {
      'frames in each burst': frames / SLOTS,
      'transitions timed': delays.length,
      'median, ms': median(delays),
      'p99, ms': quantile(delays, 0.99),
      'median of the first third, ms': median(delays.slice(0, third)),
      'median of the last third, ms': median(delays.slice(-third)),
      ...peaks(deployment),
    });
    for (const socket of [stream, ...sockets]) socket.destroy();
  });
});
