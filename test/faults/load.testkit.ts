import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { DAY_SECONDS } from '#gps';
import { chance, createWriter, type Fault, type SimulatedObservation, Simulation } from '#simulator';
import { byStation } from '../../libs/simulator/writers/writer.js';
import { now } from '../kafka/projection.testkit.js';
import { temporaryFolder } from '../support/processes.js';

export type Load = ReturnType<typeof startLoad>;

const PUSH_EVERY_MS = 1000;
/** Of the backlog, in each push. With the live data that makes some 25 frames a second from each station. */
const PIECE_SECONDS = 6;
const RUSH_PIECE_SECONDS = 60;
const PUSH_TIMEOUT_MS = 15_000;
const SATELLITE_FAULTS = ['untrackable', 'alert_flag', 'outage', 'constant_bits', 'parity_failure'] as const;

/**
 * Stations that push what they hear now, and beside it a backlog of some days ago. Each sends a piece until it is
 * acknowledged, and then never again, so whatever is lost after an acknowledgement stays lost.
 */
export function startLoad(ingestUrl: string, seed: number, stationCount: number) {
  const file = join(temporaryFolder(), 'acknowledged.ndjson');
  const acknowledged: SimulatedObservation[] = [];
  const counts = { frames: 0, spoolFull: 0 };
  /** Set to send the backlog faster. */
  const pace = { rush: false };
  /** Answers that no fault excuses. */
  const wrongAnswers: string[] = [];
  let [producing, sending] = [true, true];
  onTestFinished(() => void (producing = sending = false));

  const push = async (piece: SimulatedObservation[]) => {
    const body = createWriter('lines')(piece);
    while (sending) {
      const request = { method: 'POST', body, signal: AbortSignal.timeout(PUSH_TIMEOUT_MS) };
      const answer = await fetch(`${ingestUrl}/v1/ingest`, request)
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => undefined);
      if (answer?.status === 200) {
        appendFileSync(file, body);
        acknowledged.push(...piece);
        counts.frames += piece.filter(({ type }) => type === 'frame').length;
        return;
      }
      if (answer?.status === 503 && answer.text.includes('limit')) counts.spoolFull++;
      else if (answer) return void wrongAnswers.push(`${answer.status} ${answer.text}`);
      await sleep(PUSH_EVERY_MS);
    }
  };

  /** Each station goes at its own pace, so after a fault some are far ahead of others. */
  const send = (start: number, nextEnd: (reached: number) => number) => {
    const noisy = { kind: 'noisy', station: 'sim-03' } as const;
    const simulation = new Simulation({ start, seed, stations: stationCount, faults: [noisy] });
    for (const { prn } of simulation.satellites.slice(0, 4)) {
      simulation.inject({ kind: 'outage', prn, from: start + 6, to: start + 120 });
    }
    const queues = new Map(simulation.stations.map(({ name }) => [name, []]));
    const produce = () => {
      const from = simulation.time;
      const to = nextEnd(from);
      if (Math.floor(to / 120) > Math.floor(from / 120)) simulation.inject(satelliteFault(simulation, seed, start));
      for (const [name, piece] of byStation(simulation.advanceTo(to))) queues.get(name).push(piece);
    };
    return [...queues.values()].map(async (queue) => {
      while (sending && (producing || queue.length > 0)) {
        if (queue.length === 0) produce();
        // A station that has fallen behind catches up in larger pushes.
        if (queue.length > 0) await push(queue.splice(0, 10).flat());
        await sleep(PUSH_EVERY_MS);
      }
    });
  };
  const began = now();
  const stations = [
    ...send(began - 60, now),
    ...send(began - 5 * DAY_SECONDS, (reached) =>
      Math.min(reached + (pace.rush ? RUSH_PIECE_SECONDS : PIECE_SECONDS), began - DAY_SECONDS),
    ),
  ];

  return {
    ...{ file, acknowledged, counts, pace, wrongAnswers },
    /** Resolves once all that the stations have heard is acknowledged. */
    async finish() {
      producing = false;
      await Promise.all(stations);
    },
  };
}

function satelliteFault({ time, satellites }: Simulation, seed: number, start: number): Fault {
  const draw = (items, key: number) => items[Math.floor(chance(seed, time - start, key) * items.length)];
  return {
    kind: draw(SATELLITE_FAULTS, 0),
    prn: draw(satellites, 1).prn,
    from: time + 6,
    to: time + draw([60, 240], 2),
  };
}
