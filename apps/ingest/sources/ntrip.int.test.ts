import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { eventually } from '../../../test/support/processes.js';
import { parseAddress } from '../settings/address.js';
import { runNtripClient } from './ntrip.js';
import { listening, observe, serving } from './source.testkit.js';

const open = (url, idleMs?) => observe((context) => runNtripClient(parseAddress(url), context), idleMs);

describe('a redirect', () => {
  /** /ROOF redirects to `location`, and anything else streams its own path to whoever has a password. */
  async function openRedirected(location) {
    const caster = createServer(({ url, headers }, response) => {
      if (url === '/ROOF') response.writeHead(302, { location: location.replace('PORT', port) }).end();
      else if (headers.authorization) response.writeHead(200).write(url);
      else response.writeHead(401).end();
    });
    const port = await listening(caster);
    return open(`ntrip://me:pw@127.0.0.1:${port}/ROOF`);
  }

  test.each(['/ROOF2?a=b', 'http://127.0.0.1:PORT/ROOF2?a=b', 'ntrip://127.0.0.1:PORT/ROOF2?a=b'])(
    'to %s is followed, and keeps the station',
    async (location) => {
      const seen = await openRedirected(location);
      await eventually(() => expect(seen.texts()).toEqual(['/ROOF2?a=b']));
      expect(seen.inputs[0].station).toBe('ROOF');
    },
  );

  test.each([
    ['http://localhost:PORT/ROOF2', /redirect to localhost:\d+, which is not sent the password: .*\(401\)/],
    ['/ROOF', /redirects more than 5 times/],
    ['file:///ROOF', /redirects to no NTRIP address/],
  ])('to %s is named', async (location, cause) => {
    const seen = await openRedirected(location);
    await eventually(() => expect(seen.warnings[0]).toMatch(cause));
  });
});

describe('a caster that waits for a position', () => {
  const start = () =>
    serving((socket) =>
      socket.on('data', (sent) => {
        if (String(sent).startsWith('GET')) socket.write('ICY 200 OK\r\n\r\n');
        else socket.write(`heard ${sent}`);
      }),
    );

  test('is sent it', async () => {
    const seen = open(`ntrip://127.0.0.1:${await start()}/VRS?gga=47.5,8.25`);
    await eventually(() =>
      expect(seen.texts()[0]).toMatch(/heard \$GPGGA,\d{6}\.00,4730\.0000,N,00815\.0000,E,1,.*\r\n$/),
    );
  });

  test('is suspected when it stays silent', async () => {
    const seen = open(`ntrip://127.0.0.1:${await start()}/VRS`, 200);
    await eventually(() => expect(seen.warnings.join()).toContain('add ?gga='));
  });
});
