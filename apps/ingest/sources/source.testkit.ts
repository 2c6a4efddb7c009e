import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import type { SourceContext } from './source.js';

/** Runs a source until the test ends, and records the bytes of each input that it opens. */
export function observe(run: (context: SourceContext) => Promise<unknown>, idleMs = 60_000) {
  const stopping = new AbortController();
  const seen = {
    inputs: [] as { station: string; bytes: Buffer; ended: boolean }[],
    warnings: [] as string[],
    connected: false,
    texts: () => seen.inputs.map(({ bytes }) => bytes.toString()),
  };
  const running = run({
    signal: stopping.signal,
    idleMs,
    setConnected: (connected) => (seen.connected = connected),
    warn: (message) => seen.warnings.push(message),
    async read({ defaultStation, chunks }) {
      const input = { station: defaultStation, bytes: Buffer.alloc(0), ended: false };
      seen.inputs.push(input);
      for await (const chunk of chunks) input.bytes = Buffer.concat([input.bytes, chunk]);
      input.ended = true;
      return undefined;
    },
  });
  onTestFinished(async () => {
    stopping.abort();
    await running;
  });
  return seen;
}

/** Listens on loopback until the test ends, and returns the port. */
export async function listening(server, port = 0): Promise<number> {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

export const serving = (onConnection, port = 0) => listening(createServer(onConnection), port);
