import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFailed, onTestFinished, test } from 'vitest';
import { blockAddress, stationNumbers } from '#health';
import { connectDatabase } from '#service/database';
import { chance } from '#simulator';
import { inSnapshot, readHead, readTransitions } from '#store';
import { blocksIn } from '../../libs/store/blocks/block-table.js';
import { copiesAt, FRAME_BLOCKS } from '../../libs/store/log/frames.js';
import { historyLines, replayFeed, storedHistory } from '../../libs/store/store.testkit.js';
import { drained, openClient } from '../kafka/projection.testkit.js';
import { followStream, getJson, historyOfFiles, kafkaFeed, servedFeed, servedHistory } from '../support/deployment.js';
import { lacksOwnBroker } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { type Campaign, countedFrames, flowing, PATIENCE } from './campaign.testkit.js';
import { QUICK_FAULTS, SHORT_CAMPAIGN, SLOW_FAULTS } from './faults.testkit.js';
import { startLoad } from './load.testkit.js';
import { lacksSmallDisk } from './machine.testkit.js';
import { startTestbed } from './testbed.testkit.js';

function setting(variable: string, fallback: number): number {
  const text = process.env[variable] || String(fallback);
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new Error(`${variable} must be a whole number from 1 to 999999999.`);
  return Number(text);
}

const isLong = import.meta.env.MODE === 'campaign';
const SEED = setting('FAULTS_SEED', isLong ? (Date.now() % 1_000_000) + 1 : 1);
const ROUNDS = setting('FAULTS_ROUNDS', isLong ? 2 : 1);
/** How often a round of a long campaign has each quick fault. */
const REPEATS = setting('FAULTS_REPEATS', 2);

const lineOf = (station, { prn, signal, time, valid, bits }) => `${station} ${prn} ${signal} ${time} ${valid} ${bits}`;

/** A line for each station's frame in the log. */
async function loggedFrames(url: string): Promise<string[]> {
  const names = (await query(url, 'SELECT name FROM station ORDER BY id')).map(({ name }) => name);
  const rows = await query(url, 'SELECT * FROM frame_block');
  return rows
    .flatMap((row) => [...blocksIn(FRAME_BLOCKS, row)])
    .flatMap(([key, bytes]) => copiesAt(key, bytes).map((copy) => ({ ...copy, prn: blockAddress(key).prn })))
    .flatMap((copy) => stationNumbers(copy.stations).map((number) => lineOf(names[number], copy)));
}

/** The first few lines that only one side has: a whole difference of such lists would take minutes to print. */
function difference(found: readonly string[], wanted: readonly string[]) {
  const without = (lines, others: Set<string>) => lines.filter((line) => !others.has(line)).slice(0, 10);
  return {
    missing: without(wanted, new Set(found)),
    surplus: without(found, new Set(wanted)),
    excess: found.length - wanted.length,
  };
}

const NONE = { missing: [], surplus: [], excess: 0 };
const asLines = (items) => items.map((item, index) => `${item.cursor ? index : ''} ${JSON.stringify(item)}`);

function drawRound({ draw }: Campaign) {
  if (!isLong) return Object.entries(SHORT_CAMPAIGN);
  const faults = [SLOW_FAULTS, ...Array(REPEATS).fill(QUICK_FAULTS)].flatMap((kinds) => Object.entries(kinds));
  return faults
    .map((fault) => ({ fault, place: draw() }))
    .sort((a, b) => a.place - b.place)
    .map(({ fault }) => fault);
}

/** Returns how many. */
async function applyFaults(campaign: Campaign): Promise<number> {
  const { testbed, draw } = campaign;
  const began = Date.now();
  const diary = [];
  onTestFailed(() => void (isLong || process.stderr.write(diary.join(''))));
  await flowing(campaign);
  for (let round = 1; round <= ROUNDS; round++) {
    for (const [name, apply] of drawRound(campaign)) {
      diary.push(`${Math.round((Date.now() - began) / 1000)} s, round ${round}: ${name}\n`);
      if (isLong) process.stderr.write(diary.at(-1));
      await apply(campaign);
      // Most faults strike a system that is still recovering.
      if (isLong && draw() < 0.1) await flowing(campaign);
      await sleep(draw() * 500);
      expect(testbed.crashes, name).toEqual([]);
    }
  }
  return diary.length;
}

test.skipIf(lacksOwnBroker() || lacks('faketime') || lacksSmallDisk())(
  `nothing is lost or doubled under faults (FAULTS_SEED=${SEED} FAULTS_ROUNDS=${ROUNDS})`,
  { timeout: (ROUNDS * REPEATS + 1) * 600_000 },
  async () => {
    const testbed = await startTestbed();
    const { kafka, databaseUrl, apiUrl } = testbed;
    const load = startLoad(testbed.ingestUrl, SEED, isLong ? 12 : 6);
    const stream = followStream(apiUrl);
    let draws = 0;
    const draw = () => chance(SEED, draws++);
    const campaign = { testbed, load, client: openClient(kafka.settings), poisoned: [], draw };

    const faults = await applyFaults(campaign);
    await eventually(async () => {
      const { at, stalled, satellites } = await getJson(`${testbed.services('api')[0].url}/v1/constellation`);
      expect(Math.abs(Date.parse(at) - Date.now())).toBeLessThan(30_000);
      expect([stalled, satellites.some(({ carriers }) => carriers.L1.status === 'healthy')]).toEqual([false, true]);
    }, PATIENCE);
    await load.finish();
    expect(load.wrongAnswers).toEqual([]);
    await eventually(async () => {
      expect(testbed.crashes).toEqual([]);
      for (const { url } of testbed.services()) expect((await fetch(`${url}/readyz`)).status).toBe(200);
      expect(await (await fetch(`${testbed.services('ingest')[0].url}/metrics`)).text()).toContain('_spool_bytes 0\n');
      await drained(kafka, databaseUrl);
    }, PATIENCE);

    const frames = load.acknowledged.filter(({ type }) => type === 'frame').map((each) => lineOf(each.station, each));
    expect(frames.length).toBeGreaterThan(5000);
    expect(difference(await loggedFrames(databaseUrl), frames)).toEqual(NONE);
    expect(await countedFrames(databaseUrl)).toBe(frames.length);
    expect(new Set((await kafka.read('dead-letters')).map(({ key }) => key))).toEqual(new Set(campaign.poisoned));
    expect(await query(databaseUrl, 'SELECT * FROM gap')).toEqual([]);

    const assessed = await historyOfFiles([load.file]);
    expect(assessed.filter(({ reasons }) => reasons[0]?.code === 'carrier_health_bit').length).toBeGreaterThan(0);
    // A connection of the API's may still be stalled, so the first request can fail.
    const served = await eventually(() => servedHistory(testbed.services('api')[0].url), PATIENCE);
    expect(difference(asLines(served), asLines(assessed))).toEqual(NONE);

    const database = await connectDatabase({ url: databaseUrl }, 0);
    onTestFinished(() => database.destroy());
    // Only a heartbeat announces what has run out, so the feed is whole when one has followed the last commit.
    const settledAt = Date.now();
    await eventually(async () => (await readHead(database)).heartbeatAt.getTime() > settledAt, PATIENCE);
    const { head, history, feed } = await inSnapshot(database, async (sql) => ({
      head: await readHead(sql),
      history: await storedHistory(sql),
      feed: await readTransitions(sql, '0', 10_000_000),
    }));
    expect(feed.findIndex(({ cursor }, index) => Number(cursor) !== index + 1)).toBe(-1);
    expect(feed.at(-1).cursor).toBe(head.cursor);
    await eventually(async () => {
      const readers = [await servedFeed(testbed.services('api')[0].url), await kafkaFeed(kafka), stream.received];
      for (const read of readers) expect(difference(asLines(read.slice(0, feed.length)), asLines(feed))).toEqual(NONE);
    }, PATIENCE);
    expect(difference(replayFeed(feed), historyLines(history, head.publishedUntil))).toEqual(NONE);

    expect(testbed.crashes).toEqual([]);
    for (const service of testbed.services()) expect(await testbed.end(service, 'stop')).toMatchObject({ code: 0 });
    if (isLong)
      process.stderr.write(
        `${faults} faults, ${frames.length} frames, ${history.length} intervals, ${feed.length} transitions\n`,
      );
  },
);
