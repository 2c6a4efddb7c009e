import { setImmediate } from 'node:timers/promises';
import { type GpsTime, HOUR_SECONDS } from '#gps';
import type { Notice, Observation } from '#health';
import type { DeliverySink } from '#messaging';
import type { RangedDelivery } from '#ranging';
import { Simulation, STEP_SECONDS } from '#simulator';
import { demoForecasts, demoNotices } from './simulation/demo-notices.js';
import { demoScenario } from './simulation/demo-schedule.js';
import { gpsNow, pacedSteps } from './simulation/pacing.js';

const HISTORY_SECONDS = 4 * HOUR_SECONDS;
/** One round of LNAV pages, which brings the configuration codes. */
const PRELUDE_SECONDS = 750;
/** Short enough that live data never waits long behind history. */
const HISTORY_BATCH_SECONDS = 600;
/** Anything older than this when it is made is backfill. */
const LIVE_SECONDS = 60;

type Reports = Pick<RangedDelivery, 'observations' | 'ranging'>;

/** Feeds the simulated network to the sink until aborted: the present first, and the past behind it. */
export async function runDemo(sink: DeliverySink, signal: AbortSignal): Promise<void> {
  const publish = (reports: Reports, live: boolean): Promise<void> =>
    sink.publish([{ receivedAt: Date.now(), live, ...reports }]);
  const failure = new AbortController();
  const running = AbortSignal.any([signal, failure.signal]);
  const present = (Math.floor(gpsNow() / STEP_SECONDS) - 1) * STEP_SECONDS;
  const preludeStart = present - PRELUDE_SECONDS;
  const historyStart = Math.floor(present / HOUR_SECONDS) * HOUR_SECONDS - HISTORY_SECONDS;

  const network = new DemoNetwork(preludeStart);
  const notices = [...demoForecasts(historyStart), ...demoNotices(historyStart, preludeStart)];
  const prelude = network.advanceTo(present);
  await publish({ ...prelude, observations: [...notices.map(asObservation), ...prelude.observations] }, false);

  const live = async (): Promise<void> => {
    for await (const time of pacedSteps(present, 0, running)) {
      await publish(network.advanceTo(time), gpsNow() - time < LIVE_SECONDS);
    }
  };
  const history = async (): Promise<void> => {
    const past = new DemoNetwork(historyStart);
    while (past.time < preludeStart && !running.aborted) {
      await publish(past.advanceTo(Math.min(past.time + HISTORY_BATCH_SECONDS, preludeStart)), false);
      await setImmediate();
    }
  };
  try {
    await Promise.all([live(), history()]);
  } finally {
    failure.abort();
  }
}

function asObservation(notice: Notice): Observation {
  return { type: 'notice', station: 'simulated-notices', notice };
}

/** The demo's frames, pseudoranges and notices without end. It takes its faults from the schedule an hour at a time. */
export class DemoNetwork {
  private simulation: Simulation;
  private scheduledTo: GpsTime;

  constructor(start: GpsTime) {
    this.scheduledTo = start + HOUR_SECONDS;
    this.simulation = new Simulation(demoScenario(start, this.scheduledTo));
  }

  get time(): GpsTime {
    return this.simulation.time;
  }

  advanceTo(time: GpsTime): Reports {
    const notices = demoNotices(this.time, time).map(asObservation);
    if (time > this.scheduledTo) {
      this.scheduledTo = time + HOUR_SECONDS;
      this.simulation = new Simulation(demoScenario(this.time, this.scheduledTo));
    }
    const reports = this.simulation.advanceWithRangesTo(time);
    return {
      observations: [...reports.filter((report) => report.type !== 'epoch'), ...notices],
      ranging: reports.filter((report) => report.type === 'epoch'),
    };
  }
}
