import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { formatUtc, fromUnixMs, toUnixMs } from '#gps';
import { byStation, createRangeWriter, type Fault, Simulation, spreadStations } from '#simulator';
import { eventually, freePort } from '../support/processes.js';
import { connectStations, type Deployment, UBX_SIGNALS } from './bench.testkit.js';

/** Until every signal has a whole set, and the services have warmed up. They are of the past, so they need not take 6 s. */
const WARM_UP_SLOTS = 8;
/** A listener takes 4,096. */
const STATIONS_FOR_EACH_PORT = 4000;
export const PROBES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/**
 * Every station sends its frames at the end of each slot, with no jitter to spread them. The first copy of a frame
 * decides its transition, so each probe satellite is heard by only one station, and those are spread from the start of
 * the burst to its very end. Their alert flags change in every slot.
 */
function network(start: number, count: number, input: { ranging: boolean }) {
  const probeStations = PROBES.map((_, index) => Math.round((index * (count - 1)) / (PROBES.length - 1)));
  const stations = spreadStations(count).map((each, index) =>
    probeStations.includes(index) ? { ...each, elevationMask: -90 } : each,
  );
  const simulation = new Simulation({ start, stations, signals: UBX_SIGNALS });
  const writers = stations.map(() => createRangeWriter('ubx'));
  const next = () => {
    const time = simulation.time + 6;
    const flags = PROBES.map((prn): Fault => ({ kind: 'alert_flag', signal: 'L1CA', prn, from: time, to: time + 6 }));
    if (time % 12 === 0) for (const fault of flags) simulation.inject(fault);
    const heard = byStation(input.ranging ? simulation.advanceWithRangesTo(time) : simulation.advanceTo(time));
    const sends = stations.map(({ name }, index) => {
      const probe = PROBES[probeStations.indexOf(index)];
      const own = (heard.get(name) ?? []).filter(
        (each) => each.type !== 'frame' || each.signal !== 'L1CA' || !PROBES.includes(each.prn) || each.prn === probe,
      );
      return { probe, bytes: writers[index](own), frames: own.filter(({ type }) => type === 'frame').length };
    });
    return { time, sends };
  };
  return { next, nextMs: () => toUnixMs(simulation.time + 6) };
}

/** Times each probe's transition from the write of its frame to its event. */
async function watchProbes(api: string) {
  const waiting = new Map<string, (at: number) => void>();
  const [stream] = await once(get(`${api}/v1/transitions/stream`), 'response');
  onTestFinished(() => void stream.destroy());
  createInterface(stream)
    .on('error', () => undefined)
    .on('line', (line) => {
      if (!line.startsWith('data:')) return;
      const { prn, at, signal } = JSON.parse(line.slice('data:'.length));
      if (signal === 'L1CA') waiting.get(`${prn} ${at}`)?.(performance.now());
    });
  return async (prn: number, time: number) => {
    const sentAt = performance.now();
    return (await new Promise<number>((resolve) => waiting.set(`${prn} ${formatUtc(time)}`, resolve))) - sentAt;
  };
}

/** Deploys, connects the stations and warms up. From then on `burst` must be called for every slot. */
export async function startLive(deploy: (sources: string[]) => Promise<Deployment>, count: number, ranging = false) {
  const ports = await Promise.all(Array.from({ length: Math.ceil(count / STATIONS_FOR_EACH_PORT) }, freePort));
  const deployment = await deploy(ports.map((port) => `tcp-listen://127.0.0.1:${port}`));
  const sockets = await connectStations(count, ports);
  const timeProbe = await watchProbes(deployment.api.url);
  const input = { ranging };
  const { next, nextMs } = network(6 * (Math.floor(fromUnixMs(Date.now()) / 6) - WARM_UP_SLOTS), count, input);
  const sent = { frames: 0, bursts: 0 };

  const write = ({ time, sends }: ReturnType<typeof next>) => {
    const delays: Promise<number>[] = [];
    for (const [index, { probe, bytes, frames }] of sends.entries()) {
      if (probe) delays.push(timeProbe(probe, time));
      sockets[index].write(bytes);
      sent.frames += frames;
    }
    sent.bursts++;
    return delays;
  };

  // Until the slots have caught up with the clock. Services that are too slow for that are measured all the same.
  while (nextMs() < Date.now() + 2000 && sent.bursts < 2 * WARM_UP_SLOTS) {
    const slot = next();
    await sleep(Math.max(300, toUnixMs(slot.time) - Date.now()));
    const delays = write(slot);
    if (sent.bursts > WARM_UP_SLOTS - 2) await settled(delays);
  }

  /** Sends the next slot when it ends. `before` is called that many ms earlier. The delays are in ms. */
  const burst = async (before?: { ms: number; call(): void }) => {
    // Simulating takes processor time, so it waits until the burst before has been dealt with.
    await sleep(nextMs() - 3000 - Date.now());
    const slot = next();
    if (before) await sleep(toUnixMs(slot.time) - before.ms - Date.now()).then(before.call);
    await sleep(toUnixMs(slot.time) - Date.now());
    return write(slot);
  };
  return { deployment, sent, burst, input };
}

export async function settled(delays: readonly Promise<number>[]): Promise<number[]> {
  const found: number[] = [];
  delays.forEach((delay, index) => void delay.then((ms) => (found[index] = ms)));
  await eventually(() => expect(Object.keys(found)).toHaveLength(delays.length), { timeoutMs: 120_000 });
  return found;
}
