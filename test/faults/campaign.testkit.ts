import { setTimeout as sleep } from 'node:timers/promises';
import { OUTCOMES } from '#health';
import type { KafkaClient } from '#messaging';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';
import type { Load } from './load.testkit.js';
import type { Testbed } from './testbed.testkit.js';

export interface Campaign {
  readonly testbed: Testbed;
  readonly load: Load;
  readonly client: KafkaClient;
  /** The keys of the poison records that have been sent. */
  readonly poisoned: string[];
  /** The next seeded number from 0 to 1. */
  draw(): number;
}

export const PATIENCE = { timeoutMs: 180_000, intervalMs: 500 };

export const pick = (items, { draw }: Campaign) => items[Math.floor(draw() * items.length)];
export const downtime = ({ draw }: Campaign) => sleep(draw() * 2000);

export async function countedFrames(url: string): Promise<number> {
  const [{ frames }] = await query(url, `SELECT sum(${OUTCOMES.join(' + ')}) AS frames FROM station_tally`);
  return Number(frames);
}

/** Until more is in the log than has been acknowledged by now. */
export async function flowing({ testbed, load }: Campaign): Promise<void> {
  const { frames } = load.counts;
  await eventually(async () => (await countedFrames(testbed.databaseUrl)) > frames, PATIENCE);
}
