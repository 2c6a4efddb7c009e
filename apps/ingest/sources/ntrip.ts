import type { Socket } from 'node:net';
import type { Geodetic } from '#gps';
import { destinationOf, proxyFor } from '#service/proxy';
import { causeOf } from '../failures/cause.js';
import { endpointName, NTRIP_PORT, type NtripAddress } from '../settings/address.js';
import { ggaSentence } from './gga.js';
import { readNtripResponse, Redirect } from './ntrip-response.js';
import { reconnecting, type SourceContext } from './source.js';
import { type Chunks, IdleError, untilSilent } from './until-silent.js';
import { openSocket } from './tcp.js';

const MAX_REDIRECTS = 5;
const GGA_INTERVAL_MS = 10_000;

/** Each attempt starts at the address given, since a caster may send us somewhere else next time. */
export function runNtripClient(given: NtripAddress, context: SourceContext): Promise<void> {
  return reconnecting(context, async () => {
    for (let address = given, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      try {
        return { defaultStation: given.mountpoint, chunks: await openStream(address, context), live: true };
      } catch (error) {
        if (!(error instanceof Redirect)) throw address === given ? error : afterRedirect(error, given, address);
        address = redirected(address, error.location);
      }
    }
    throw new Error(`the caster redirects more than ${MAX_REDIRECTS} times`);
  });
}

async function openStream(address: NtripAddress, context: SourceContext): Promise<AsyncIterable<Uint8Array>> {
  const socket = await openSocket(address, address.tls, context.signal, proxyFor(address, 'HTTPS_PROXY'));
  socket.write(requestFor(address));
  const received = untilSilent(socket, context);
  const { mountpoint, position } = address;
  let accepted = false;
  try {
    const data = await readNtripResponse(received, mountpoint, () => {
      accepted = true;
      if (position) sendPosition(socket, position);
    });
    return closing(data, received);
  } catch (error) {
    await received.return();
    if (!(error instanceof IdleError) || !accepted || position) throw error;
    throw new Error(`${error.message}; if the caster waits for a position, add ?gga=LATITUDE,LONGITUDE`, {
      cause: error,
    });
  }
}

/** A version 1 caster ignores the version 2 headers and answers in its own way. It knows a client by "NTRIP" in its agent. */
function requestFor(address: NtripAddress): string {
  const { version, position, authorization } = address;
  return [
    `GET /${address.mountpoint} HTTP/1.${version - 1}`,
    `Host: ${endpointName(address)}`,
    ...(version === 2 ? ['Ntrip-Version: Ntrip/2.0'] : []),
    ...(version === 2 && position ? [`Ntrip-GGA: ${ggaSentence(position, new Date())}`] : []),
    'User-Agent: NTRIP navhealth',
    ...(authorization ? [`Authorization: ${authorization}`] : []),
    'Connection: close',
    '\r\n',
  ].join('\r\n');
}

function sendPosition(socket: Socket, position: Geodetic): void {
  if (socket.destroyed) return;
  // A caster that does not read them must not fill our memory with them.
  const send = (): void =>
    void (socket.writableLength === 0 && socket.write(`${ggaSentence(position, new Date())}\r\n`));
  const timer = setInterval(send, GGA_INTERVAL_MS);
  socket.once('close', () => clearInterval(timer));
  send();
}

/** The password goes only to the host that it was given for, and never from TLS to a plain connection. */
function redirected(from: NtripAddress, location: string): NtripAddress {
  const base = `${from.tls ? 'https' : 'http'}://${endpointName(from)}/${from.mountpoint}`;
  const url = URL.canParse(location, base) ? new URL(location, base) : undefined;
  if (!url?.hostname || !/^(?:http|ntrip)s?:$/.test(url.protocol))
    throw new Error('the caster redirects to no NTRIP address');
  const tls = url.protocol.endsWith('s:');
  if (from.tls && !tls) throw new Error('the caster redirects from TLS to a plain connection');
  const { host } = destinationOf(url);
  const port = Number(url.port || (tls ? 443 : url.protocol === 'http:' ? 80 : NTRIP_PORT));
  const authorization = host.toLowerCase() === from.host.toLowerCase() ? from.authorization : undefined;
  return { ...from, host, port, tls, mountpoint: url.pathname.slice(1) + url.search, authorization };
}

function afterRedirect(error: unknown, given: NtripAddress, address: NtripAddress): Error {
  const withheld = given.authorization && !address.authorization ? ', which is not sent the password' : '';
  return new Error(`after a redirect to ${endpointName(address)}${withheld}: ${causeOf(error)}`, { cause: error });
}

async function* closing(data: AsyncIterable<Uint8Array>, received: Chunks): AsyncGenerator<Uint8Array> {
  try {
    yield* data;
  } finally {
    await received.return();
  }
}
