import { Writable } from 'node:stream';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { EventStream } from './event-stream.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** A reader that has been sent more than its connection holds. */
function slowReader() {
  const waiting = [];
  const connection = new Writable({ highWaterMark: 100, write: (_chunk, _encoding, done) => waiting.push(done) });
  const onReady = vi.fn();
  const stream = new EventStream(connection, '0', onReady);
  stream.send(Buffer.alloc(200), '5');
  const catchUp = () => {
    while (waiting.length > 0) waiting.shift()();
  };
  return { connection, stream, onReady, catchUp };
}

test('a reader that takes nothing for 15 s is dropped', () => {
  const { connection, stream } = slowReader();
  vi.advanceTimersByTime(14_999);
  expect([stream.isReady, connection.destroyed]).toEqual([false, false]);
  vi.advanceTimersByTime(1);
  expect(connection.destroyed).toBe(true);
});

test('a reader that catches up in time is sent more', () => {
  const { connection, stream, onReady, catchUp } = slowReader();
  vi.advanceTimersByTime(14_000);
  catchUp();
  vi.advanceTimersByTime(60_000);
  expect([stream.isReady, stream.cursor, connection.destroyed]).toEqual([true, '5', false]);
  expect(onReady).toHaveBeenCalledOnce();
});
