import { once } from 'node:events';
import { connect, createServer, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { openTunnel } from '#service/proxy';
import { pause } from '#service/waiting';
import { Backoff } from '../failures/backoff.js';
import { causeOf } from '../failures/cause.js';
import { type Endpoint, endpointName } from '../settings/address.js';
import { reconnecting, type SourceContext } from './source.js';
import { untilSilent } from './until-silent.js';

const CONNECT_TIMEOUT_MS = 15_000;
const MAX_CONNECTIONS = 4096;
/** About one slot. While a station has to wait, the rest stays with the operating system. */
const READ_AHEAD_BYTES = 2048;

export async function openSocket(
  { host, port }: Endpoint,
  tls: boolean,
  signal: AbortSignal,
  proxy?: URL,
): Promise<Socket> {
  const tunnel = proxy && (await tunnelInTime(proxy, { host, port }, signal));
  if (tunnel && !tls) return tunnel;
  // RFC 6066 section 3 allows no address as a server name.
  const servername = isIP(host) ? undefined : host;
  const socket = tls ? connectTls({ host, port, servername, socket: tunnel }) : connect({ host, port });
  // Whoever reads the socket meets its error there.
  socket.on('error', () => undefined);
  const timer = setTimeout(() => socket.destroy(new Error('the connection timed out')), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, tls ? 'secureConnect' : 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

async function tunnelInTime(proxy: URL, endpoint: Endpoint, signal: AbortSignal): Promise<Socket> {
  const givenUp = new AbortController();
  const giveUp = (): void => givenUp.abort();
  const timer = setTimeout(giveUp, CONNECT_TIMEOUT_MS);
  signal.addEventListener('abort', giveUp);
  try {
    return await openTunnel(proxy, endpoint, givenUp.signal);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
  }
}

export function runTcpClient(endpoint: Endpoint, context: SourceContext): Promise<void> {
  return reconnecting(context, async () => ({
    defaultStation: endpointName(endpoint),
    chunks: untilSilent(await openSocket(endpoint, false, context.signal), context),
    live: true,
  }));
}

/** Each connection has a reader of its own, and by default its peer's address for a station. */
export async function runTcpListener(endpoint: Endpoint, context: SourceContext): Promise<void> {
  const connections = new Set<Promise<void>>();
  const server = createServer({ highWaterMark: READ_AHEAD_BYTES }, (socket) => {
    const connection = readConnection(socket, context).then(() => {
      connections.delete(connection);
      context.setConnected(connections.size > 0);
    });
    connections.add(connection);
    context.setConnected(true);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('drop', () => context.warn(`refused a connection: ${MAX_CONNECTIONS} are open`));
  server.on('error', (error) => context.warn(causeOf(error)));

  const backoff = new Backoff(500, 30_000);
  while (!server.listening && !context.signal.aborted) {
    server.listen({ ...endpoint, backlog: MAX_CONNECTIONS });
    await once(server, 'listening').catch(() => pause(backoff.nextMs(), context.signal));
  }
  if (!context.signal.aborted) await once(context.signal, 'abort');
  server.close();
  await Promise.all(connections);
}

async function readConnection(socket: Socket, context: SourceContext): Promise<void> {
  const peer = socket.remoteAddress?.replace(/^::ffff:/, '') ?? 'unknown';
  socket.on('error', () => undefined);
  try {
    await context.read({ defaultStation: peer, chunks: untilSilent(socket, context), live: true });
  } catch (error) {
    if (!context.signal.aborted) context.warn(`connection from ${peer}: ${causeOf(error)}`);
  }
}
