import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A webhook receiver on loopback. `answers` are used up first, and then it answers 204. */
export async function startReceiver(answers: number[] = [], headers = {}) {
  const calls: { path: string; headers: IncomingHttpHeaders; body: string; status: number }[] = [];
  const server = createServer(async (request, response) => {
    const status = answers.shift() ?? 204;
    calls.push({ path: request.url as string, headers: request.headers, body: await text(request), status });
    response.writeHead(status, status === 307 ? { location: '/elsewhere' } : headers).end();
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  const events = () => calls.filter(({ status }) => status < 300).map(({ body }) => JSON.parse(body));
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, calls, events };
}
