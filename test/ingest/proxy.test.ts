import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import { createServer as createHttpsServer, get } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { frameSet, offline, recording, startIngest } from '../../apps/ingest/ingest.testkit.js';
import { listening } from '../../apps/ingest/sources/source.testkit.js';
import { ProxyChoosingAgent } from '../../libs/service/proxy/install.js';
import { eventually, runNavhealth, startNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';

const ubx = recording('ubx');

/** Takes every host for this machine, so the names under .test can be reached only through it. */
async function startProxy() {
  const admitted = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa('me:hunter@2')}`;
  const proxy = createServer((request, response) => {
    if (!admitted(request)) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(request.url);
    const headers = { ...request.headers, host: 'localhost' };
    const onward = httpRequest({ host: '127.0.0.1', port, path: pathname + search, method: request.method, headers });
    onward.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    request.pipe(onward.on('error', () => response.destroy()));
  });
  proxy.on('connect', (request, socket) => {
    if (!admitted(request)) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    if (request.url.startsWith('banned.')) return socket.end('HTTP/1.1 403 No\r\n\r\n');
    const onward = connect(Number(request.url.split(':')[1]), '127.0.0.1').on('error', () => socket.destroy());
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket
      .on('close', () => onward.destroy())
      .pipe(onward)
      .pipe(socket);
  });
  const url = `http://me:hunter%402@127.0.0.1:${await listening(proxy)}`;
  return { https_proxy: url, http_proxy: url, no_proxy: '', NO_PROXY: '' };
}

/** Both answer every request with the recording. */
async function startServers() {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(temporaryFolder(), name));
  const subject = ['-subj', '/CN=caster', '-addext', 'subjectAltName=DNS:caster.test'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'ed25519', '-nodes', '-keyout', key, '-out', cert, ...subject], {
    stdio: 'ignore',
  });
  const answer = (_, response) => response.end(ubx);
  const plain = await listening(createServer(answer));
  const secure = await listening(createHttpsServer({ key: readFileSync(key), cert: readFileSync(cert) }, answer));
  return { plain, secure, cert };
}

test.skipIf(lacks('openssl'))('casters, polled URLs, forwarding and commands go through the proxy', async () => {
  const { plain, secure, cert } = await startServers();
  const server = await startIngest();
  const serverUrl = server.url.replace('127.0.0.1', 'server.test');
  const env = { ...(await startProxy()), NODE_EXTRA_CA_CERTS: cert };

  const reachable = {
    ntrip: `ntrip://caster.test:${plain}/M`,
    ntrips: `ntrips://caster.test:${secure}/M`,
    http: `http://caster.test:${plain}/day.ubx`,
    https: `https://caster.test:${secure}/day.ubx`,
  };
  const sources = Object.entries(reachable).map((pair) => pair.join('='));
  const refused = [`ntrip://banned.test:${plain}/M`, `ntrips://other.test:${secure}/M`];
  const station = await startNavhealth(['ingest', '--to', serverUrl, ...sources, ...refused], { env });
  const imported = await runNavhealth(['import', '--url', serverUrl, '-'], { env, input: ubx });
  expect(imported).toMatchObject({ code: 0, stderr: '' });

  const expected = [...Object.keys(reachable), 'stdin'].flatMap((name) => offline(ubx, name).observations);
  await eventually(() => expect(frameSet(server.sink.observations())).toEqual(frameSet(expected)));
  for (const cause of [`refused a tunnel to banned.test:${plain} (403)`, "does not match certificate's"]) {
    await eventually(() => expect(station.stderr()).toContain(cause));
  }
  expect((await station.stop()).stderr).not.toContain('hunter');
});

test.skipIf(lacks('openssl'))("so does Node's own HTTPS client, which the API's relay uses", async () => {
  const { secure, cert } = await startServers();
  for (const [name, value] of Object.entries(await startProxy())) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const options = { agent: new ProxyChoosingAgent(), ca: readFileSync(cert) };
  const answerOf = (host) => once(get(`https://${host}:${secure}/`, options), 'response');
  expect(await buffer((await answerOf('caster.test'))[0])).toEqual(ubx);
  await expect(answerOf('banned.test')).rejects.toThrow('refused a tunnel');
});
