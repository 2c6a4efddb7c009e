import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface Proxy {
  readonly port: number;
  forwardTo(port: number): void;
  /** Resets the open connections. */
  cut(): void;
  /** The open connections stay open and carry nothing more, as when a firewall forgets them. New ones work. */
  stall(): void;
  close(): void;
}

/** A loopback TCP proxy to put before a broker (see `advertisedPort`) or a database. */
export async function startProxy(): Promise<Proxy> {
  const sockets = new Set<Socket>();
  let target = 0;
  const server = createServer((client) => {
    const upstream = connect(target, '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
      from.pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    forwardTo: (port) => (target = port),
    cut: () => sockets.forEach((socket) => socket.resetAndDestroy()),
    stall: () => sockets.forEach((socket) => socket.unpipe()),
    close: () => {
      server.close();
      sockets.forEach((socket) => socket.destroy());
    },
  };
}
