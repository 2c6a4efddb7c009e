import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type Socket } from 'node:net';
import { credentialsOf, type Destination, destinationOf } from './choice.js';

/** A connection to the destination through the proxy (RFC 9110 section 9.3.6). */
export async function openTunnel(proxy: URL, { host, port }: Destination, signal: AbortSignal): Promise<Socket> {
  const authority = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  const credentials = credentialsOf(proxy);
  const at = destinationOf(proxy);
  const request = (proxy.protocol === 'https:' ? https : http).request({
    ...at,
    // Otherwise the proxy's certificate would be checked against the Host header.
    servername: isIP(at.host) ? '' : at.host,
    agent: proxy.protocol === 'https:' ? new https.Agent() : new http.Agent(),
    method: 'CONNECT',
    path: authority,
    headers: { host: authority, ...(credentials && { 'proxy-authorization': credentials }) },
  });
  request.on('error', () => undefined).end();
  let answer: [IncomingMessage, Socket, Buffer];
  try {
    answer = (await once(request, 'connect', { signal })) as typeof answer;
  } catch (error) {
    request.destroy();
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(`the proxy ${proxy.host} ${signal.aborted ? 'does not answer' : `failed: ${code ?? message}`}`, {
      cause: error,
    });
  }
  const [{ statusCode = 0 }, socket, early] = answer;
  if (statusCode >= 200 && statusCode < 300) {
    socket.on('error', () => undefined).unshift(early);
    return socket;
  }
  socket.destroy();
  const refused = statusCode === 407 ? 'the user name or password' : `a tunnel to ${authority}`;
  throw new Error(`the proxy ${proxy.host} refused ${refused} (${statusCode})`);
}
