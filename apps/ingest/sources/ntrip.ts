import { endpointName, type NtripAddress } from '../settings/address.js';
import { readNtripResponse } from './ntrip-response.js';
import { reconnecting, type SourceContext, untilSilent } from './source.js';
import { openSocket } from './tcp.js';

export function runNtripClient(address: NtripAddress, context: SourceContext): Promise<void> {
  return reconnecting(context, async () => {
    const socket = await openSocket(address, address.tls, context.signal);
    socket.write(requestFor(address));
    const received = untilSilent(socket, context);
    try {
      const data = await readNtripResponse(received, address.mountpoint);
      return { defaultStation: address.mountpoint, chunks: closing(data, received), live: true };
    } catch (error) {
      await received.return(undefined);
      throw error;
    }
  });
}

/** A version 1 caster ignores the version 2 headers and answers in its own way. It knows a client by "NTRIP" in its agent. */
function requestFor(address: NtripAddress): string {
  return [
    `GET /${address.mountpoint} HTTP/1.${address.version - 1}`,
    `Host: ${endpointName(address)}`,
    ...(address.version === 2 ? ['Ntrip-Version: Ntrip/2.0'] : []),
    'User-Agent: NTRIP navhealth',
    ...(address.authorization ? [`Authorization: ${address.authorization}`] : []),
    'Connection: close',
    '\r\n',
  ].join('\r\n');
}

async function* closing(data: AsyncIterable<Uint8Array>, received: AsyncGenerator): AsyncGenerator<Uint8Array> {
  try {
    yield* data;
  } finally {
    await received.return(undefined);
  }
}
