import { setTimeout as sleep } from 'node:timers/promises';
import { fromUnixMs } from '#gps';
import { createWriter, type Scenario, Simulation } from '#simulator';
import { push } from './browser.testkit.js';

export function gpsNow(): number {
  return Math.floor(fromUnixMs(Date.now()));
}

/** Simulated stations that push their frames to a server. */
export class Network {
  readonly simulation: Simulation;
  private running = false;
  private loop = Promise.resolve();

  constructor(
    private readonly origin: string,
    scenario: Scenario,
  ) {
    this.simulation = new Simulation(scenario);
  }

  async sendUpTo(time: number): Promise<void> {
    const observations = this.simulation.advanceTo(time);
    if (observations.length > 0) await push(this.origin, createWriter('lines')(observations));
  }

  /** Catches up with the present, and keeps up with it. */
  async start(): Promise<void> {
    await this.sendUpTo(gpsNow());
    this.running = true;
    this.loop = (async () => {
      while (this.running) {
        await sleep(500);
        await this.sendUpTo(gpsNow());
      }
    })();
  }

  async stop(): Promise<void> {
    this.running = false;
    await this.loop;
  }
}
