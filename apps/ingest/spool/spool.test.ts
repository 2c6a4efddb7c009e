import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodeDeliveries } from '#messaging';
import { eventually, temporaryFolder } from '../../../test/support/processes.js';
import { delivery, distinct, numbersIn, upTo } from '../deliveries.testkit.js';
import { RefusedError } from '../failures/refused.js';
import { readSegment, SEGMENT_HEADER, segmentLines } from './segment-format.js';
import { Spool, SpoolFullError } from './spool.js';
import { SpoolingSink } from './spooling-sink.js';

describe('a segment', () => {
  const messages = ['{"a":1}', '{"b":2}', '{"c":3}'].map((text) => Buffer.from(text));
  const whole = Buffer.concat([SEGMENT_HEADER, segmentLines(messages)]);

  test('has a fixed form', () => {
    expect(segmentLines([Buffer.from('123456789')]).toString()).toBe('cbf43926 123456789\n');
    expect(SEGMENT_HEADER.toString()).toBe('navhealth spool 1\n');
  });

  test('cut anywhere gives its whole lines', () => {
    for (let length = 0; length <= whole.length; length++) {
      const count = Math.max(0, Math.floor((length - SEGMENT_HEADER.length) / 17));
      expect(readSegment(whole.subarray(0, length))).toEqual({ messages: messages.slice(0, count), unreadable: [] });
    }
  });

  test('with a damaged byte gives the lines around it, and never a changed one', () => {
    const damage = fc.integer({ min: SEGMENT_HEADER.length, max: whole.length - 2 });
    const property = fc.property(damage, fc.integer({ min: 1, max: 255 }), (offset, flip) => {
      const bytes = Buffer.from(whole);
      bytes[offset] ^= flip;
      const read = readSegment(bytes);
      expect(read.messages.length).toBe(whole[offset] === 10 ? 1 : 2);
      expect(messages).toEqual(expect.arrayContaining(read.messages));
      expect(read.unreadable).not.toEqual([]);
    });
    fc.assert(property, { seed: 1 });
  });
});

test('a folder, however deep, serves one process at a time', async () => {
  const folder = join(temporaryFolder(), 'deep'.repeat(40));
  const first = await Spool.open(folder, 1000);
  await expect(Spool.open(folder, 1000)).rejects.toThrow('another process is using the spool');
  await first.close();
  await (await Spool.open(folder, 1000)).close();
});

test('of those that find the lock of a dead process together, one gets the folder', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'lock-server-1-0'), '');
  const results = await Promise.allSettled([Spool.open(folder, 1000), Spool.open(folder, 1000)]);
  const opened = results.filter(({ status }) => status === 'fulfilled');
  expect(opened).toHaveLength(1);
  await opened[0].value.close();
  expect(readdirSync(folder)).toEqual([]);
});

async function start({ folder = temporaryFolder(), limit = 1 << 20, patienceMs = 60_000, behave = undefined } = {}) {
  const destination = {
    arrived: [] as number[],
    behave,
    async publish(deliveries) {
      await destination.behave?.(numbersIn(deliveries));
      destination.arrived.push(...numbersIn(deliveries));
    },
  };
  const logged = [];
  const spool = await Spool.open(folder, limit);
  const sink = new SpoolingSink(destination, spool, patienceMs, pino({}, { write: (line) => logged.push(line) }));
  let closed;
  const close = () => (closed ??= sink.close());
  onTestFinished(close);
  return { folder, destination, spool, sink, logged, close };
}

const down = () => Promise.reject(new Error('refused'));
const never = () => new Promise(() => undefined);

test('nothing touches the disk while the destination answers', async () => {
  const { sink, destination, folder } = await start();
  await sink.publish([delivery(0, 3)]);
  expect(destination.arrived).toEqual(upTo(3));
  expect(readdirSync(folder)).toEqual([expect.stringMatching(/^lock-/)]);
});

test.each([
  ['refuses', down],
  ['hangs', never],
])('what is spooled while the destination %s is delivered by the next run', async (_, behave) => {
  const first = await start({ behave, patienceMs: 20 });
  for (const number of upTo(5)) await first.sink.publish([delivery(number)]);
  await first.close();
  const { destination, spool, folder } = await start({ folder: first.folder });
  await eventually(() => spool.bytes === 0);
  expect(destination.arrived).toEqual(upTo(5));
  expect(readdirSync(folder)).toEqual([expect.stringMatching(/^lock-/)]);
});

test('live data flows again even while the backlog cannot', async () => {
  const { sink, destination, spool } = await start({ behave: down });
  await sink.publish([delivery(0)]);
  destination.behave = (numbers) => (numbers.includes(0) ? never() : undefined);
  let next = 1;
  await eventually(async () => (await sink.publish([delivery(next++)]), destination.arrived.length > 0));
  const backlog = spool.bytes;
  await sink.publish([delivery(1000)]);
  expect(destination.arrived).toContain(1000);
  expect(spool.bytes).toBeLessThanOrEqual(backlog);
});

test('a full spool says so, refuses pushes, holds up sources and drops nothing', async () => {
  const { sink, destination, spool, logged } = await start({ limit: 2000, behave: down });
  await sink.publish([delivery(0, 8)]);
  await expect(sink.publish([delivery(100, 8)])).rejects.toThrow(SpoolFullError);
  expect(spool.bytes).toBeLessThanOrEqual(2000);
  expect(sink.fullBecause).toContain('limit of 2000 bytes');
  expect(logged.join()).toMatch(/"level":50.*limit of 2000 bytes/);

  const held = sink.publishWhenPossible([delivery(8, 8)]);
  destination.behave = undefined;
  await held;
  await eventually(() => spool.bytes === 0 && sink.fullBecause === undefined);
  expect(distinct(destination.arrived)).toEqual(upTo(16));
});

test('what is held at a stop is spooled past the limit', async () => {
  const first = await start({ limit: 2000, behave: down });
  await first.sink.publish([delivery(0, 8)]);
  const held = first.sink.publishWhenPossible([delivery(8, 8)]);
  await eventually(() => first.sink.fullBecause !== undefined);
  first.sink.beginStopping();
  await held;
  await first.close();
  const { destination } = await start({ folder: first.folder });
  await eventually(() => expect(distinct(destination.arrived)).toEqual(upTo(16)));
});

test('what is refused for now is kept, and what is refused for good is set aside', async () => {
  const refusal = new RefusedError('no');
  refusal.forNow.push(...encodeDeliveries([delivery(1)]));
  refusal.forGood.push(Buffer.from('{"bad":true}'));
  const { sink, destination, spool } = await start({ behave: () => Promise.reject(refusal) });
  const published = sink.publish([delivery(0, 3)]);
  destination.behave = undefined;
  await published;
  await eventually(() => spool.bytes === 0);
  expect(destination.arrived).toEqual([1]);
  expect(readFileSync(spool.rejectedPath, 'utf8')).toBe('{"bad":true}\n');
});

test('damaged lines and a later format are set aside, and the rest is delivered', async () => {
  const folder = temporaryFolder();
  const [zero, one] = [0, 1].map((number) => segmentLines(encodeDeliveries([delivery(number)])));
  writeFileSync(join(folder, '000000000001.spool'), `${SEGMENT_HEADER}${zero}00000000 rot\n${one}1234 {"torn`);
  writeFileSync(join(folder, '000000000002.spool'), 'navhealth spool 2\nnew\n');
  const { destination, spool } = await start({ folder });
  await eventually(() => spool.bytes === 0);
  expect(destination.arrived).toEqual([0, 1]);
  expect(readFileSync(spool.rejectedPath, 'utf8')).toBe('00000000 rot\nnavhealth spool 2\nnew\n');
});
